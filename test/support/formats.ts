import { readFileSync } from 'node:fs';
import { vi } from 'vitest';
import { Installation } from '../simulation/installation.ts';

function revive(_key, value) {
  if (value?.$bytes) return Buffer.from(value.$bytes, 'base64');
  return value?.$set ? new Set(value.$set) : value;
}

/** A sample of test/formats. */
export function linesOf(file) {
  const text = readFileSync(new URL(`../formats/${file}`, import.meta.url), 'utf8');
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line, revive));
}

/** A simulated cloud with a sample's items. `resume` gives it the sample's queued messages, and runs it to the end. */
export function restore(file, cloud = new Installation()) {
  const [{ about }, ...lines] = linesOf(file);
  Object.assign(cloud.scheduler, { now: about.now, settled: vi.dynamicImportSettled });
  for (const { item } of lines) if (item) cloud.table.apply('PutItem', { Item: item });
  return {
    cloud,
    async get(path) {
      const [reply] = await Promise.all([cloud.callApi('GET', path), cloud.scheduler.run()]);
      return JSON.parse(reply.body);
    },
    resume() {
      for (const { message } of lines) if (message) cloud.queues[message.queue].send(message.body);
      return cloud.run();
    },
  };
}
