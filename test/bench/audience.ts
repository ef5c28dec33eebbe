import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { BatchWriteCommand, DynamoDBDocumentClient } from '@aws-sdk/lib-dynamodb';
import pMap from 'p-map';
import { fingerprint } from '../../shared/json.ts';
import { addressOf, CHANNEL_NAMES } from '../../shared/push/channel.ts';
import { topicKey } from '../../shared/store/context.ts';
import { KEYS } from '../../shared/store/keys.ts';

/**
 * Subscribes simulated devices to a topic, a third on each channel. It writes the two items that a fan-out reads
 * straight to the table, since the API would take several times as long as what is to be measured.
 */
export async function enrol({ aws, resources, services }, topic, count) {
  const client = DynamoDBDocumentClient.from(new DynamoDBClient(aws.dynamodb));
  const devices = Array.from({ length: count }, (_, n) => services.addDevice(CHANNEL_NAMES[n % 3]));
  const items = devices.flatMap(({ registration }) => {
    const id = crypto.randomUUID();
    const hold = crypto.randomUUID();
    const address = fingerprint(addressOf(registration));
    return [
      {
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
      { v: 1, pk: KEYS.subscribers + topicKey(topic), sk: id },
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
