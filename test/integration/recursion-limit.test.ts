import { expect, onTestFinished, test } from 'vitest';
import { CHAIN_LIMIT } from '../../local/recursion-limit.ts';
import { sample } from '../../local/testing/index.ts';
import { FUNCTIONS } from '../../shared/wiring.ts';
import { counts, newPage, sharedPipeline } from '../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const stops = () => pipeline.log.filter(({ message }) => message.includes('recursive loop'));

function withoutExemptions() {
  for (const name of ['fanout', 'deliver']) {
    const { recursive } = FUNCTIONS[name];
    FUNCTIONS[name].recursive = false;
    onTestFinished(() => void Object.assign(FUNCTIONS[name], { recursive }));
  }
}

test("a day-long timer stays under Lambda's limit, even without the exemption", async () => {
  withoutExemptions();
  const page = newPage();
  await pipeline.api.call('PUT', `/rules/${page.topic}`, { windowSeconds: 86_400 });
  const device = await pipeline.addDevice({ topics: [page.topic] });
  await pipeline.send(sample('page.comment', page));
  // In steps, so that whatever ran each quarter of an hour would run.
  for (let step = 1; step < 96; step++) await pipeline.advance(890_000);
  expect(counts(device)).toEqual([]);
  await pipeline.advance(1_900_000);
  expect([counts(device), stops()]).toEqual([[1], []]);
});

test('so does a fan-out of 100 pages', async () => {
  withoutExemptions();
  const page = newPage();
  const devices = [];
  while (devices.length < 100) devices.push(await pipeline.addDevice({ channel: 'apns', topics: [page.topic] }));
  const oneDeviceEach = (send, { input }) => Object.assign(input, { Limit: 1 }) && send();
  const listsSubscribers = ({ input }) => input.ExpressionAttributeValues?.[':pk']?.startsWith('subscribers#');
  pipeline.inject(listsSubscribers, oneDeviceEach, Number.POSITIVE_INFINITY);
  await pipeline.send(sample('page.comment', page));
  await pipeline.advance(2000);
  expect(pipeline.log.filter(({ message }) => message === 'Pushes were sent')).toHaveLength(100);
  expect([devices.flatMap(counts), stops()]).toEqual([Array(100).fill(1), []]);
});

/** A sliding window's timer sets itself again and again. */
async function slideBeyondTheLimit() {
  const page = newPage();
  await pipeline.api.call('PUT', `/rules/${page.topic}`, { windowSeconds: 100, maxWindowSeconds: 86_400 });
  const device = await pipeline.addDevice({ topics: [page.topic] });
  for (let n = 0; n < CHAIN_LIMIT + 4; n++) {
    await pipeline.send(sample('page.comment', page));
    await pipeline.advance(90_000);
  }
  await pipeline.advance(300_000);
  return counts(device);
}

test('a longer chain needs the exemption, and has it', async () => {
  expect([await slideBeyondTheLimit(), stops()]).toEqual([[CHAIN_LIMIT + 4], []]);
  withoutExemptions();
  await slideBeyondTheLimit();
  expect(stops()[0]).toMatchObject({ function: 'fanout', invocations: CHAIN_LIMIT + 1 });
});
