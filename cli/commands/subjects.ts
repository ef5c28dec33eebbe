import type * as z from 'zod';
import type * as responses from '../../functions/api/schemas/responses.ts';
import type { ApiClient } from '../../local/api-client.ts';
import { unlessMissing } from '../../local/api-client.ts';
import type { Device } from '../../local/replies.ts';
import { counted, printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples, toList } from '../common/arguments.ts';
import { statusOf } from '../common/devices.ts';
import { group } from '../common/group.ts';
import { commandLine, print, table, when } from '../common/output.ts';
import { changesFrom, describeSchedule, orNull, type ScheduleOptions, withScheduleFlags } from '../common/schedules.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';
import { toTopic } from '../common/topics.ts';

type Subject = z.output<typeof responses.subject>;

const pathOf = (id: string): string => `/subjects/${encodeURIComponent(id)}`;
const devicesPathOf = (id: string): string => `/devices?subject=${encodeURIComponent(id)}`;

const find = (api: ApiClient, id: string): Promise<Subject | undefined> =>
  api.call<Subject>('GET', pathOf(id)).catch(unlessMissing);

function describe(subject: Subject): string[] {
  const { id, topics, kinds } = subject;
  const [first = 'none', ...others] = topics;
  return [
    `Subject      ${id}`,
    `Topics       ${first}`,
    ...others.map((topic) => `             ${topic}`),
    `Kinds        ${kinds?.join(', ') ?? 'all but the quiet ones'}`,
    ...describeSchedule(subject),
  ];
}

const list = targeted('list')
  .description('list subjects')
  .action(async (options: TargetOptions) => {
    const all = await (await connect(options)).list<z.output<typeof responses.listedSubject>>('/subjects');
    const rows = all.map(({ id, topicCount, createdAt }) => [id, topicCount, when(createdAt)]);
    const hint = 'There are no subjects. "graphpush subjects set <id> <topics...>" makes one.';
    print(options, all, table(['ID', 'TOPICS', 'MADE'], rows, hint));
  });

const show = targeted('show')
  .description('show a subject with its devices')
  .argument('<id>')
  .action(async (id: string, options: TargetOptions) => {
    const api = await connect(options);
    const subject = await api.call<Subject>('GET', pathOf(id));
    const devices = await api.list<Device>(devicesPathOf(id));
    const rows = devices.map((device) => [device.id, device.channel, statusOf(device)]);
    const hint = `It has no devices. "${commandLine('pair', [], ['--inbox', '--subject', id])}" adds a browser.`;
    print(options, { ...subject, devices }, [
      ...describe(subject),
      '',
      ...table(['DEVICE', 'CHANNEL', 'STATUS'], rows, hint),
    ]);
  });

const set = withScheduleFlags(targeted('set'))
  .description('make a subject, or change its topics, schedule or kinds')
  .argument('<id>', 'your own name for the person')
  .argument('[topics...]', 'all the topics that it is to have, in place of those that it has; a new subject needs some')
  .option('--kinds <list>', 'push only these kinds', toList)
  .option('--no-kinds', 'push all but the quiet kinds')
  .action(
    async (id: string, typed: string[], options: TargetOptions & ScheduleOptions & { kinds?: string[] | false }) => {
      const topics = typed.length > 0 ? typed.map(toTopic) : undefined;
      const api = await connect(options);
      const before = await find(api, id);
      if (!topics && !before)
        throw new UserError(printable(`There is no subject ${id}. To make one, give its id and then its topics.`));
      const changes = changesFrom(options, { topics, kinds: orNull(options.kinds) });
      const subject = await api.call<Subject>(topics ? 'PUT' : 'PATCH', pathOf(id), changes);
      const lost = before?.topics.filter((topic) => !subject.topics.includes(topic)) ?? [];
      print(options, subject, [...describe(subject), ...lost.map((topic) => `Taken away   ${topic}`)]);
    },
  );

const grant = targeted('grant')
  .description('give a subject one more topic')
  .argument('<id>')
  .argument('<topic>', 'such as page:410000000000001', toTopic)
  .action(async (id: string, topic: string, options: TargetOptions) => {
    const subject = await (await connect(options)).call('PUT', `${pathOf(id)}/topics/${encodeURIComponent(topic)}`);
    print(options, subject, [`${id} has ${topic}.`]);
  });

const revoke = targeted('revoke')
  .description('take a topic from a subject, at once and on all its devices')
  .argument('<id>')
  .argument('<topic>', 'such as page:410000000000001', toTopic)
  .action(async (id: string, topic: string, options: TargetOptions) => {
    const api = await connect(options);
    const { topics } = await api.call<Subject>('GET', pathOf(id));
    const subject = await api.call('DELETE', `${pathOf(id)}/topics/${encodeURIComponent(topic)}`);
    if (!topics.includes(topic))
      throw new UserError(
        printable(`${id} does not have ${topic}. "${commandLine('subjects show', [id])}" lists its topics.`),
      );
    print(options, subject, [`${id} does not have ${topic} any more.`]);
  });

const remove = targeted('remove')
  .description('delete a subject with its devices and read state, and end its tokens')
  .argument('<id>')
  .action(async (id: string, options: TargetOptions) => {
    const api = await connect(options);
    const devices = await api.list<Device>(devicesPathOf(id));
    const subject = await find(api, id);
    // Tokens can name a subject that was never made, and this ends those too.
    await api.call('DELETE', pathOf(id));
    if (!subject && devices.length === 0)
      throw new UserError(
        printable(
          `There is no subject ${id}, but any tokens that name it have ended. "graphpush subjects" lists them.`,
        ),
      );
    print(options, { id }, [`${id} is deleted, with ${counted(devices.length, 'device')}.`]);
  });

export const subjects = group('subjects', list, show, set, grant, revoke, remove)
  .description('list and change people: their topics, schedules and access')
  .addHelpText(
    'after',
    examples(
      'subjects set anna page:410000000000001 instagram:456',
      "subjects set anna --quiet-hours 'mon-fri 18:00-8:00; sat,sun' --time-zone Europe/Zurich",
      'subjects revoke anna instagram:456',
    ),
  );
