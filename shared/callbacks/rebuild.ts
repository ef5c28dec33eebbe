// The reverse of callback.ts. A callback's bytes are not stored, so one that is sent again is written anew.
import { asObject, type JsonObject } from '../json.ts';
import { DASHBOARD_TOPIC } from './callback.ts';
import { type Change, idOf, objectOf } from './change.ts';
import { identify } from './identify.ts';
import { fieldOfEvent } from './messenger-event.ts';
import { WHATSAPP } from './whatsapp.ts';

export type Rebuildable = Pick<Change, 'id' | 'topic' | 'field' | 'time' | 'context'> & {
  value?: unknown;
  receivedAt: number;
};

type List = 'changes' | 'messaging' | 'standby' | 'changed_fields' | 'calls';

/** The fields that Threads sends under the topic `interaction`. Its others come under `moderate`. */
const INTERACTIONS = ['mentions', 'publish'];

/** The list of an entry that the change came in, as far as its form shows. */
function listOf({ topic, field, value, context }: Rebuildable): List {
  if (context) return 'changes';
  if (value == null) return 'changed_fields';
  if (!/^(page|instagram):/.test(topic)) return 'changes';
  if (field === 'standby') return field;
  const event = asObject(value);
  if (('sender' in event || 'recipient' in event) && fieldOfEvent(event) === field) return 'messaging';
  return field === 'calls' ? field : 'changes';
}

function itemOf(change: Rebuildable, list = listOf(change)): unknown {
  const { field, value, context } = change;
  if (list === 'changed_fields') return field;
  return list === 'changes' ? { field, value: value ?? undefined, ...context } : value;
}

/** Most of WhatsApp's entries have no time. That shows in a change that comes out the same without one. */
function cameWithoutTime({ id, topic, field, time, value, context, receivedAt }: Rebuildable): boolean {
  if (time === receivedAt) return true;
  const untimed =
    topic.startsWith(WHATSAPP) && identify({ field, value, context }, { topic, receivedAt, position: '' });
  return untimed && untimed.time === time && (untimed.test || untimed.id === id);
}

/**
 * The entry's time. A change without a time of its own has exactly that one, and for any other its own is near enough.
 */
function sentTimeOf(change: Rebuildable): number | undefined {
  const { time } = change;
  if (cameWithoutTime(change)) return undefined;
  return ['messaging', 'standby'].includes(listOf(change)) || time % 1000 !== 0 ? time : time / 1000;
}

function entriesOf(changes: Rebuildable[]): JsonObject[] {
  const alike = Map.groupBy(changes, (change) => JSON.stringify([change.topic, listOf(change), sentTimeOf(change)]));
  return [...alike.values()].map((own) => {
    const first = own[0] as Rebuildable;
    const id = idOf(first.topic);
    const uid = /^(user|permissions):/.test(first.topic) ? id : undefined;
    return { id, uid, time: sentTimeOf(first), [listOf(first)]: own.map((change) => itemOf(change)) };
  });
}

function threadsBodyOf(change: Rebuildable): JsonObject {
  const topic = INTERACTIONS.includes(change.field) ? 'interaction' : 'moderate';
  return { topic, target_id: idOf(change.topic), time: sentTimeOf(change), values: itemOf(change, 'changes') };
}

/**
 * The bodies that bring these changes of one callback. That is one body, unless they are of several objects or of a
 * product that has no list of entries.
 */
export function rebuildBodies<T extends Rebuildable>(changes: T[]): { changes: T[]; body: unknown }[] {
  return [...Map.groupBy(changes, ({ topic }) => (topic === DASHBOARD_TOPIC ? topic : objectOf(topic)))].flatMap(
    ([object, own]) => {
      if (object === DASHBOARD_TOPIC)
        return own.map((change) => ({ changes: [change], body: itemOf(change, 'changes') }));
      if (object !== 'threads') return [{ changes: own, body: { object, entry: entriesOf(own) } }];
      return own.map((change) => ({ changes: [change], body: threadsBodyOf(change) }));
    },
  );
}
