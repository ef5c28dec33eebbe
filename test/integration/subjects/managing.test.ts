// Subjects as a back end and an operator meet them: their limits, the lists' filters, and the command.
import { describe, expect, test } from 'vitest';
import { MAX_SUBJECT_TOPICS } from '../../../functions/api/schemas/subjects.ts';
import { FOLLOW_UP_MS } from '../../../functions/common/timers.ts';
import { ApiClient } from '../../../local/api-client.ts';
import { sample } from '../../../local/testing/index.ts';
import { StoreContext } from '../../../shared/store/context.ts';
import { Ledgers } from '../../../shared/store/inbox/ledgers.ts';
import { ends, pipelineInFolder } from '../../support/cli.ts';
import { newPage } from '../../support/pipeline.ts';

const { pipeline, run } = await pipelineInFolder({ windowSeconds: 0 });
const { api } = pipeline;
const idsIn = async (path, client = api) => (await client.list(path)).map(({ id }) => id);

test('a subject can have as many topics as the limit says, and no more', { timeout: 120_000 }, async () => {
  const topics = Array.from({ length: MAX_SUBJECT_TOPICS + 1 }, (_, n) => `whatsapp_business_account:${1e15 + n}`);
  await expect(pipeline.addSubject({ topics })).rejects.toThrow(
    `topics: must have at most ${MAX_SUBJECT_TOPICS} items`,
  );
  const agency = await pipeline.addSubject({ topics: topics.slice(1) });
  await expect(api.call('PUT', `/subjects/${agency.id}/topics/page:1`)).rejects.toThrow(
    `may have ${MAX_SUBJECT_TOPICS} topics`,
  );
  await pipeline.send(sample('whatsapp.message', { id: String(1e15 + 700), count: 2 }));
  expect([(await agency.inbox()).length, (await agency.markRead()).total]).toEqual([2, 0]);

  const ledgers = new Ledgers(new StoreContext(pipeline.local.runtime));
  await agency.setTopics(topics.slice(251));
  await pipeline.advance(FOLLOW_UP_MS);
  expect([...(await ledgers.getAll(topics.slice(0, 252))).keys()]).toEqual([topics[251]]);
});

test('new topics leave the preferences as they are', async () => {
  const subject = await pipeline.addSubject({ kinds: ['lead'] });
  await subject.setTopics(['Page:1 ', 'page:1']);
  expect(await api.call('GET', `/subjects/${subject.id}`)).toMatchObject({ topics: ['page:1'], kinds: ['lead'] });
});

test.each([
  ['POST', '/device-tokens', { subject: 'nobody' }, 'subject: does not exist'],
  ['POST', '/device-tokens', { subject: 'nobody', topics: ['page:1'], inbox: true }, 'subject: does not exist'],
  ['POST', '/device-tokens', { topics: ['page:1'], inbox: true }, 'subject: is required for an inbox'],
  ['POST', '/device-tokens', {}, 'topics: is required'],
  ['POST', '/pairings', { subject: 'nobody', topics: ['page:1'] }, 'topics: must be left out'],
  ['PUT', '/devices/a', { channel: 'fcm', token: 'a', subject: 'nobody' }, 'subject: does not exist'],
  ['PUT', '/subjects/a', {}, 'topics: is required'],
  ['PUT', '/subjects/a%0Ab', { topics: [] }, 'id: must be one line'],
  ['PUT', '/subjects/nobody/topics/page:1', {}, 'no such subject'],
  ['PATCH', '/subjects/nobody', {}, 'no such subject'],
  ['GET', '/inbox', undefined, 'The API key has no inbox'],
])('%s %s with %j is refused', async (method, path, body, problem) => {
  await expect(api.call(method, path, body)).rejects.toThrow(problem);
});

describe("a list's filter", () => {
  test('gives only the devices of a subject, and a token only its own', async () => {
    const anna = await pipeline.addSubject({ id: 'anna@example.com/a b' });
    const ben = await pipeline.addSubject();
    const { id } = await anna.addDevice();
    await ben.addDevice();
    const hers = `/devices?subject=${encodeURIComponent(anna.id)}`;
    expect([await idsIn(hers), await idsIn('/devices?subject=nobody')]).toEqual([[id], []]);
    await expect(idsIn(hers, new ApiClient(pipeline.url, await ben.token()))).rejects.toThrow('403');
  });

  test('gives only the changes of a topic or a kind', async () => {
    const [one, other] = [1, 2].map(newPage);
    await pipeline.send(
      sample('page.lead', one),
      sample('page.comment', { ...one, count: 3 }),
      sample('page.lead', other),
    );
    const paths = [`/changes?topic=${one.topic}`, '/changes?kind=lead', `/topics/${one.topic}/changes?kind=lead`];
    expect(await Promise.all(paths.map(async (path) => (await idsIn(path)).length))).toEqual([4, 2, 1]);
  });

  test.each([
    ['/devices?status=gone', 'status: is not a parameter of this list, which takes limit, cursor, subject'],
    ['/devices?subject=', 'subject: must not be empty'],
    ['/devices?subject=a&subject=b', 'subject: is given twice'],
    ['/changes?kind=comments', 'kind: must be one of'],
    ['/changes?topic=', 'topic: '],
    ['/rules?pattern=*', 'pattern: is not a parameter'],
    ['/topics?object=page', 'object: is not a parameter'],
    ['/dead-letters?queue=changes', 'queue: is not a parameter'],
  ])('is refused in %s', async (path, problem) => {
    await expect(api.call('GET', path)).rejects.toThrow(problem);
  });

  test('is not mistaken for a cache buster', async () => {
    expect((await api.request('GET', '/devices?_=1&t=2')).status).toBe(200);
  });
});

test('the command makes, changes, shows and deletes a subject', async () => {
  const set =
    'subjects set carla page:1 Page:2 --quiet-hours fri-mon;22:00-7:00 --time-zone Europe/Zurich --kinds lead';
  expect(await run(set)).toMatchObject(
    ends(0, /Topics +page:1\n +page:2\nKinds +lead\n.*\nQuiet hours +mon,fri,sat,sun; 22:00-07:00\n/),
  );
  expect(await run('subjects set carla --digest 8am --no-quiet-hours')).toMatchObject(
    ends(0, /page:2\n(.*\n)+Quiet hours +none\nDigest +daily at 08:00/),
  );
  await pipeline.addDevice({ id: 'carlas-phone', subject: 'carla' });
  expect(await run('subjects set carl --digest 8am')).toMatchObject(ends(1, /no subject carl\. To make one/));
  await run('subjects grant carla page:4');
  expect(await run('subjects set carla page:1 page:2 page:3')).toMatchObject(ends(0, /Taken away +page:4\n$/));
  expect(await run('subjects revoke carla page:1')).toMatchObject(ends(0, /does not have page:1 any more/));
  expect(await run('subjects revoke carla page:9')).toMatchObject(ends(1, /does not have page:9/));
  expect(await run('subjects show carla')).toMatchObject(ends(0, /Topics +page:2\n +page:3\n(.*\n)+carlas-phone/));
  expect(await run('subjects')).toMatchObject(ends(0, /^carla +2 /m));

  const { url } = JSON.parse((await run('pair --inbox --subject carla --json')).stdout);
  expect(await api.call('POST', '/pairings/check', { code: url.split('#')[1] })).toMatchObject({
    inbox: true,
    topics: ['page:2', 'page:3'],
  });
  expect(await run('pair --inbox')).toMatchObject(ends(1, /either topics.*or --subject/));
  expect(await run('subjects remove carla')).toMatchObject(ends(0, /carla is deleted, with 1 device\./));
  expect(await run('subjects remove carla')).toMatchObject(ends(1, /no subject carla/));
});
