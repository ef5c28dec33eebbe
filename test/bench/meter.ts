import { memoryOf } from '../../shared/wiring.ts';
import { bytesOf, INDEXES } from '../simulation/cloud/table.ts';
import { KeyLoads } from './hot-keys.ts';

/** What Powertools adds to a line. */
const LINE_BYTES = 250;
/** What Lambda logs for an invocation. */
const INVOCATION_BYTES = 400;
/** What DynamoDB adds to a stored item. */
const ITEM_BYTES = 100;
/** These read a secret for each invocation, through their cache. */
const READ_SECRETS = ['webhook', 'deliver', 'api'];
const unitsOf = (bytes, size) => Math.max(Math.ceil(bytes / size), 1);

/** Counts what a simulated cloud would be billed for from now on, by AWS's rounding rules, and each key's load. */
export function meter(cloud) {
  const used = {
    requests: 0,
    writes: 0,
    writeUnits: 0,
    readUnits: 0,
    sqsRequests: 0,
    s3Requests: 0,
    frames: 0,
    invocations: 0,
    gbSeconds: 0,
    logBytes: 0,
    storedBytes: 0,
  };
  const keys = { writeUnits: new KeyLoads(cloud), readUnits: new KeyLoads(cloud) };

  const withSecrets = new Set();

  function count(unit, key, units) {
    keys[unit].add(key, units);
    used[unit] += units;
  }
  const write = (key, units) => count('writeUnits', key, units);

  // A refused write costs as much as one that is made.
  cloud.table.on('write', ({ pk, before, after }) => {
    used.writes++;
    write(pk, unitsOf(Math.max(bytesOf(before), bytesOf(after)), 1024));
    used.storedBytes += bytesOf(after) - bytesOf(before) + ITEM_BYTES * (Number(!before) - Number(!after));
    for (const { partitionKey, sortKey } of INDEXES) {
      if (before?.[partitionKey] === after?.[partitionKey] && before?.[sortKey] === after?.[sortKey]) continue;
      for (const item of [before, after]) if (item?.[partitionKey]) write(`index ${item[partitionKey]}`, 1);
    }
  });
  cloud.table.on('read', ({ pk, items, consistent }) => {
    const bytes = items.reduce((sum, item) => sum + bytesOf(item), 0);
    count('readUnits', pk, unitsOf(bytes, 4096) / (consistent ? 1 : 2));
  });
  cloud.on('call', ({ service, input }) => {
    used.requests++;
    if (service === 'sqs') used.sqsRequests += unitsOf(JSON.stringify(input).length, 65_536);
    if (service === 'execute-api') used.frames++;
    if (service === 's3') used.s3Requests++;
  });
  cloud.on('invoked', ({ name, event, ms, environment }) => {
    if (READ_SECRETS.includes(name)) withSecrets.add(environment);
    used.invocations++;
    used.gbSeconds += (memoryOf(name, cloud) / 1024) * (ms / 1000);
    used.logBytes += INVOCATION_BYTES;
    // Lambda's own receives and deletes, of up to ten messages each.
    if (event.Records) used.sqsRequests += 2 * unitsOf(event.Records.length, 10);
    if (name === 'stream') used.frames++;
  });
  cloud.on('log', (...line) => {
    used.logBytes += JSON.stringify(line).length + LINE_BYTES;
  });
  return { used, keys, environmentsWithSecrets: () => withSecrets.size };
}
