import type * as z from 'zod';
import type * as responses from '../../functions/api/schemas/responses.ts';
import type { Filter } from '../../shared/batching/filter.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples, toList } from '../common/arguments.ts';
import { group } from '../common/group.ts';
import { remarkOnObject } from '../common/objects.ts';
import { print, table, when } from '../common/output.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';

type Device = z.output<typeof responses.device>;
type Subscription = z.output<typeof responses.subscription>;

const pathOf = (id: string, topic?: string): string =>
  `/devices/${encodeURIComponent(id)}${topic ? `/subscriptions/${encodeURIComponent(topic)}` : ''}`;

function rowsOf(devices: Device[]): string[] {
  const rows = devices.map(({ id, channel, status, reason, registeredAt }) => [
    id,
    channel,
    when(registeredAt),
    reason ? `${status}: ${reason}` : status,
  ]);
  return table(
    ['ID', 'CHANNEL', 'REGISTERED', 'STATUS'],
    rows,
    'There are no devices. "graphpush pair <topic>" adds a browser.',
  );
}

const list = targeted('list')
  .description('list devices')
  .action(async (options: TargetOptions) => {
    const devices = await (await connect(options)).list<Device>('/devices');
    print(options, devices, rowsOf(devices));
  });

const show = targeted('show')
  .description('show a device with its subscriptions')
  .argument('<id>')
  .action(async (id: string, options: TargetOptions) => {
    const api = await connect(options);
    const [device, subscriptions] = [
      await api.call<Device>('GET', pathOf(id)),
      await api.list<Subscription>(`${pathOf(id)}/subscriptions`),
    ];
    const { quietHours, timeZone, preview } = device;
    const rows = subscriptions.map(({ topic, kinds, fields, areas }) => [
      topic,
      `${kinds ?? 'all but the quiet ones'}${areas ? `; its user's tasks cover only ${areas.join(' and ')}` : ''}`,
      fields ?? 'all',
    ]);
    print(options, { ...device, subscriptions }, [
      ...rowsOf([device]),
      ...(quietHours ? [`Quiet from ${quietHours.start} to ${quietHours.end} in ${timeZone}`] : []),
      ...(preview ? ["A count of changes comes with the newest one's words"] : []),
      '',
      ...table(
        ['TOPIC', 'KINDS', 'FIELDS'],
        rows,
        `It has no subscriptions. "graphpush devices subscribe ${id} <topic>" adds one.`,
      ),
    ]);
  });

const subscribe = targeted('subscribe')
  .description('subscribe a device to a topic')
  .arguments('<id> <topic>')
  .option('--kinds <list>', 'only these kinds, or * for the quiet ones too', toList)
  .option('--fields <list>', 'only these fields', toList)
  .action(async (id: string, topic: string, { kinds, fields, ...options }: TargetOptions & Filter) => {
    print(options, await (await connect(options)).call('PUT', pathOf(id, remarkOnObject(topic)), { kinds, fields }), [
      `${id} is subscribed to ${topic}.`,
    ]);
  });

const remove = targeted('remove')
  .description('delete a device, or only its subscription to a topic')
  .arguments('<id> [topic]')
  .action(async (id: string, topic: string | undefined, options: TargetOptions) => {
    const api = await connect(options);
    const subscriptions = await api.list<Subscription>(`${pathOf(id)}/subscriptions`);
    if (topic && !subscriptions.some((subscription) => subscription.topic === topic)) {
      throw new UserError(
        printable(`${id} is not subscribed to ${topic}. "graphpush devices show ${id}" lists its topics.`),
      );
    }
    await api.call('DELETE', pathOf(id, topic));
    print(options, { id, topic }, [topic ? `${id} is not subscribed to ${topic} any more.` : `${id} is deleted.`]);
  });

export const devices = group('devices', list, show, subscribe, remove)
  .description('list and change devices and their subscriptions')
  .addHelpText(
    'after',
    examples('devices', 'devices subscribe demo-browser page:410000000000001 --kinds lead,message'),
  );
