import type { Device, Subscription } from '../../local/replies.ts';
import { isWildcard, QUIET_KINDS } from '../../shared/callbacks/change.ts';
import type { Filter } from '../../shared/rules/filter.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples, toList } from '../common/arguments.ts';
import { devicePath, statusOf } from '../common/devices.ts';
import { group } from '../common/group.ts';
import { print, table, when } from '../common/output.ts';
import { changesFrom, describeSchedule, orNull, type ScheduleOptions, withScheduleFlags } from '../common/schedules.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';
import { doubtAboutFields, spellingAmong, toSubscribable } from '../common/topics.ts';
import { addWebhook, rotateSecret } from './webhooks.ts';

function rowsOf(devices: Device[]): string[] {
  const rows = devices.map((device) => [device.id, device.channel, when(device.registeredAt), statusOf(device)]);
  return table(
    ['ID', 'CHANNEL', 'REGISTERED', 'STATUS'],
    rows,
    'There are no devices. "graphpush pair <topic>" adds a browser.',
  );
}

function describe(device: Device): string[] {
  const { url, owner, locale, preview, badge } = device;
  if (url) return [...rowsOf([device]), '', `URL          ${url}`];
  return [
    ...rowsOf([device]),
    '',
    `Owner        ${owner ?? 'none; only the API key manages it'}`,
    `Locale       ${locale ?? 'none; it gets the default texts'}`,
    ...describeSchedule(device),
    `Preview      ${preview ? "on; a count of changes comes with the newest one's words" : 'off'}`,
    `Badge        ${badge ? "on; each push has its subject's unread total" : 'off'}`,
  ];
}

const list = targeted('list')
  .description('list devices')
  .option('--subject <id>', "only this subject's")
  .action(async ({ subject, ...options }: TargetOptions & { subject?: string }) => {
    const query = subject === undefined ? '' : `?subject=${encodeURIComponent(subject)}`;
    const devices = await (await connect(options)).list<Device>(`/devices${query}`);
    print(options, devices, rowsOf(devices));
  });

const show = targeted('show')
  .description('show a device with its subscriptions')
  .argument('<id>')
  .action(async (id: string, options: TargetOptions) => {
    const api = await connect(options);
    const device = await api.call<Device>('GET', devicePath(id));
    const subscriptions = await api.list<Subscription>(`${devicePath(id)}/subscriptions`);
    const rows = subscriptions.map(({ topic, kinds, fields, areas }) => [
      topic,
      `${kinds ?? 'all but the quiet ones'}${areas ? `; its user's tasks cover only ${areas.join(' and ')}` : ''}`,
      fields ?? 'all',
    ]);
    print(options, { ...device, subscriptions }, [
      ...describe(device),
      '',
      ...table(
        ['TOPIC', 'KINDS', 'FIELDS'],
        rows,
        `It has no subscriptions. "graphpush devices subscribe ${id} <topic>" adds one.`,
      ),
    ]);
  });

interface SetOptions extends TargetOptions, ScheduleOptions {
  /** It is false after `--no-locale`. */
  locale?: string | false;
  preview?: boolean;
  badge?: boolean;
}

const set = withScheduleFlags(targeted('set'))
  .description("change a device's schedule, locale, preview or badge")
  .argument('<id>')
  .option('--locale <locale>', 'such as de-CH')
  .option('--no-locale', 'remove it')
  .option('--preview', "follow a count of changes with the newest one's words")
  .option('--no-preview', 'send only the count')
  .option('--badge', "send its subject's unread total with each push")
  .option('--no-badge', 'send no unread total')
  .action(async (id: string, options: SetOptions) => {
    const { locale, preview, badge } = options;
    const changes = changesFrom(options, { locale: orNull(locale), preview, badge });
    const device = await (await connect(options)).call<Device>('PATCH', devicePath(id), changes);
    print(options, device, describe(device));
  });

const subscribe = targeted('subscribe')
  .description('subscribe a device to a topic')
  .argument('<id>')
  .argument('<topic>', "such as page:410000000000001, 'page:*' for all Pages, or '*'", toSubscribable)
  .option('--kinds <list>', 'only these kinds, or * for the quiet ones too', toList)
  .option('--fields <list>', 'only these fields', toList)
  .action(async (id: string, topic: string, { kinds, fields, ...options }: TargetOptions & Filter) => {
    const subscription = await (await connect(options)).call<Subscription>('PUT', devicePath(id, topic), {
      kinds,
      fields,
    });
    const quiet = `That leaves out the quiet kinds (${QUIET_KINDS.join(', ')}), which --kinds '*' adds.`;
    print(options, subscription, [`${id} is subscribed to ${topic}.`, ...(isWildcard(topic) && !kinds ? [quiet] : [])]);
    const doubt = doubtAboutFields(topic, subscription.fields);
    if (doubt) console.error(printable(doubt));
  });

const remove = targeted('remove')
  .description('delete a device, or only its subscription to a topic')
  .arguments('<id> [topic]')
  .action(async (id: string, typed: string | undefined, options: TargetOptions) => {
    const api = await connect(options);
    const topics = (await api.list<Subscription>(`${devicePath(id)}/subscriptions`)).map(({ topic }) => topic);
    const topic = typed === undefined ? undefined : spellingAmong(topics, typed);
    if (typed !== undefined && !topic) {
      throw new UserError(
        printable(`${id} is not subscribed to ${typed}. "graphpush devices show ${id}" lists its topics.`),
      );
    }
    await api.call('DELETE', devicePath(id, topic));
    print(options, { id, topic }, [topic ? `${id} is not subscribed to ${topic} any more.` : `${id} is deleted.`]);
  });

export const devices = group('devices', list, show, set, subscribe, remove, addWebhook, rotateSecret)
  .description('list and change devices and their subscriptions')
  .addHelpText(
    'after',
    examples(
      'devices',
      'devices set demo-browser --quiet-hours 22:00-7:00 --time-zone Europe/Zurich',
      'devices subscribe demo-browser page:410000000000001 --kinds lead,message',
      'devices add-webhook crm https://crm.example.com/hooks',
    ),
  );
