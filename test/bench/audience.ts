import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { BatchWriteCommand, DynamoDBDocumentClient } from '@aws-sdk/lib-dynamodb';
import pMap from 'p-map';
import { fingerprint, recordOf } from '../../shared/json.ts';
import { systemClock } from '../../shared/messaging/clock.ts';
import { addressOf, PUSH_CHANNEL_NAMES } from '../../shared/push/channel.ts';
import { holderOf } from '../../shared/store/audiences/subscriptions.ts';
import { StoreContext, topicKey } from '../../shared/store/context.ts';
import { Readers } from '../../shared/store/inbox/readers.ts';
import { Subjects } from '../../shared/store/inbox/subjects.ts';
import { NONE } from '../../shared/store/inbox/totals.ts';
import { KEYS } from '../../shared/store/keys.ts';

/**
 * Subscribes simulated devices to a topic, a third on each channel. It writes the two items that a fan-out reads
 * straight to the table, since the API would take several times as long as what is to be measured. With
 * `subjects`, each device has those preferences and a subject of its own, which has two more topics.
 */
export async function enrol({ aws, resources, services }, topic, count, subjects = undefined) {
  const context = new StoreContext({ aws, resources, clock: systemClock });
  const topics = subjects ? [topic, 'page:0', 'instagram:0'] : [];
  for (const one of topics) await new Readers(context).add(one, 'bench', 1);
  const owners = [];
  const client = DynamoDBDocumentClient.from(new DynamoDBClient(aws.dynamodb));
  const devices = Array.from({ length: count }, (_, n) => services.addDevice(PUSH_CHANNEL_NAMES[n % 3]));
  const items = devices.flatMap((device) => {
    const { id, registration } = Object.assign(device, { id: crypto.randomUUID() });
    const hold = crypto.randomUUID();
    const address = fingerprint(addressOf(registration));
    const owned = subjects && { ...subjects, owner: `app:${id}`, life: crypto.randomUUID(), synced: 1, inherited: {} };
    if (owned) owners.push(owned.owner);
    return [
      {
        ...owned,
        v: 1,
        pk: KEYS.devices + id,
        sk: 'device',
        id,
        registration,
        status: 'active',
        registeredAt: Date.now(),
        address,
        hold,
      },
      { v: 1, pk: KEYS.subscribers + topicKey(topic), sk: id, ...(owned && { holder: holderOf(owned), revision: 1 }) },
    ];
  });
  const chunks = Map.groupBy(
    items.map((Item) => ({ PutRequest: { Item } })),
    (_request, n) => Math.floor(n / 25),
  );
  await pMap(
    chunks.values(),
    (chunk) => client.send(new BatchWriteCommand({ RequestItems: { [resources.tableName]: chunk } })),
    { concurrency: 4 },
  );
  client.destroy();
  const made = { createdAt: Date.now(), topics: recordOf(topics, () => ({ since: 1, start: NONE, read: NONE })) };
  await pMap(owners, (owner) => new Subjects(context).update(owner, (blank) => ({ ...blank, ...made })), {
    concurrency: 8,
  });
  return devices;
}

/** Resolves once the services have delivered pushes whose counts add up to `total`. */
export function untilPushed(services, total) {
  let sum = 0;
  return new Promise((resolve) => {
    services.events.on('push', (_channel, { count }) => {
      sum += count;
      if (sum >= total) resolve();
    });
  });
}
