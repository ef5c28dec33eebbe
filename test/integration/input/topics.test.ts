// Topics as people type them, through the API, the commands and the kit.
import { expect, test } from 'vitest';
import { sample } from '../../../local/testing/index.ts';
import { ends, pipelineInFolder } from '../../support/cli.ts';
import { subscribedTopics } from '../../support/pipeline.ts';

const { pipeline, run } = await pipelineInFolder({ windowSeconds: 0 });
const { api } = pipeline;

test('each spelling reaches the same topic, and a private rule on whatsapp:* hides the text', async () => {
  const message = sample('whatsapp.message', { id: '7', text: 'my diagnosis' });
  const phones = await Promise.all(
    ['WhatsApp:7', `${message.topic} `].map((topic) => pipeline.addDevice({ topics: [topic] })),
  );
  expect(await api.call('PUT', '/rules/whatsapp:*', { private: true })).toMatchObject({
    pattern: 'whatsapp_business_account:*',
  });
  await api.call('PUT', '/topics/whatsapp:7', { name: 'Clinic' });
  await pipeline.send(message);
  for (const phone of phones) {
    expect(phone.inbox).toMatchObject([{ title: 'Clinic · WhatsApp', body: expect.not.stringContaining('diagnosis') }]);
  }
  expect(await api.list('/topics/whatsapp:7/changes')).toHaveLength(1);
  await api.call('DELETE', '/rules/whatsapp:*');
  await api.call('DELETE', `/devices/${phones[0].id}/subscriptions/WhatsApp:7`);
  expect([await api.list('/rules'), await subscribedTopics(pipeline, phones[0])]).toEqual([[], []]);
});

test("a subscription's fields and a sample's id are read too, and a field that no Page has gets a remark", async () => {
  const phone = await pipeline.addDevice({ topics: ['page:14'], fields: ['Feed '] });
  await pipeline.send(sample('page.comment', { id: 'Page:14', text: 'Hello' }));
  expect((await phone.nextPush()).body).toContain('Hello');
  expect(await run(`devices subscribe ${phone.id} page:14 --fields comments`)).toMatchObject(
    ends(0, /A Page has no field "comments"/),
  );
  await api.call('DELETE', `/devices/${phone.id}`);
});

test('a token and a pairing get clean topics, and an address or a phone number gets neither', async () => {
  const token = await api.call('POST', '/device-tokens', { topics: ['Page:1', 'page:1 '] });
  expect(token.topics).toEqual(['page:1']);
  await expect(api.call('POST', '/pairings', { topics: ['whatsapp:+15550001111'] })).rejects.toThrow(
    /phone number.*API Setup/,
  );
  expect(await run('pair https://www.facebook.com/myshop')).toMatchObject(ends(1, /web address.*Page transparency/));
});

test('the changes of a topic that only a test would send can still be listed', async () => {
  await pipeline.send(JSON.stringify({ object: 'Page', entry: [{ id: '5 5', changes: [{ field: 'a', value: 1 }] }] }));
  expect(await api.list('/topics/Page:5%205/changes')).toMatchObject([{ topic: 'Page:5 5' }]);
});
