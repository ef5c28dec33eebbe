// Shows that the simulation can fail: takes each conditional write's condition away in turn, and looks for the damage.
import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { STAGED } from './races.ts';
import { failureOf, seededRuns } from './runs.ts';

const ROOT = join(import.meta.dirname, '../..');
const FRAME = /at (?:async )?(\w+\.\w+|#takeAddress) \(.*\/(shared\/(?:store|messaging\/durable)\/[\w/-]+\.ts)/;
/** Added instead of deleting the condition, since DynamoDB refuses values that no expression uses. */
const ALWAYS = ' OR attribute_exists(pk) OR attribute_not_exists(pk)';
const writes = new Map();

/** Names a conditional write by the method that makes it. Reading the stack is slow, so it is done once for each. */
function writeOf({ action, input: { ConditionExpression, UpdateExpression, Key, Item } }) {
  const shape = [(Key ?? Item).pk.split('#')[0], action, ConditionExpression, UpdateExpression].join();
  if (!writes.has(shape)) {
    const [, method, file] = FRAME.exec(new Error().stack);
    writes.set(shape, { name: `${method}, ${action} if ${ConditionExpression}`, file });
  }
  return writes.get(shape);
}

const onConditions = (act) => (cloud) =>
  cloud.on('call', (call) => call.input.ConditionExpression && act(writeOf(call), call.input));

/** Returns whether every removal was caught. */
export async function removeConditions(mostSeeds) {
  Error.stackTraceLimit = 30;
  const runs = [...seededRuns(1, 20), ...STAGED];
  const found = new Map();
  for (const run of runs) {
    const failure = await failureOf(
      run,
      onConditions(({ name, file }) => found.set(name, file)),
    );
    if (failure) throw failure;
  }

  const files = globSync('shared/{store,messaging/durable}/**/*.ts', { cwd: ROOT });
  const isConditional = (file) => /\bwhen: ['[]/.test(readFileSync(join(ROOT, file), 'utf8'));
  const missed = files.filter((file) => isConditional(file) && !new Set(found.values()).has(file));
  for (const file of missed) console.log(`NOT REACHED  ${file}`);

  for (const name of [...found.keys()].sort()) {
    const remove = onConditions((write, input) => {
      if (write.name === name) input.ConditionExpression += ALWAYS;
    });
    const verdict = await firstFailure([...STAGED, ...seededRuns(1, mostSeeds)], remove);
    console.log(`${verdict ? 'caught' : 'NOT CAUGHT'}  ${name}${verdict ? `\n        by ${verdict}` : ''}`);
    if (!verdict) missed.push(name);
  }
  console.log(`${found.size} conditions, ${missed.length} missed`);
  return missed.length === 0;
}

/** Only a broken guarantee counts. An error of the simulation's own would prove nothing. */
async function firstFailure(runs, watch) {
  for (const run of runs) {
    const failure = await failureOf(run, watch);
    if (failure && failure.code !== 'ERR_ASSERTION') throw failure;
    if (failure) return `${run.name}${run.seed ? `: ${failure.message.split('\n')[0]}` : ''}`;
  }
}
