// Finds the conditional writes that the runs make, and takes their conditions away.
import { failureOf, runsOf } from './runs.ts';

const FRAME =
  /at (?:async )?(\w+\.\w+|#takeAddress|#releaseAddress) \(.*\/(shared\/(?:store|messaging\/durable)\/[\w/-]+\.ts)/;
/** Added instead of deleting the condition, since DynamoDB refuses values that no expression uses. */
const ALWAYS = ' OR attribute_exists(pk) OR attribute_not_exists(pk)';
const writes = new Map();

/** Names a conditional write by the method that makes it. Reading the stack is slow, so it is done once for each. */
function writeOf({ action, input: { ConditionExpression, UpdateExpression, Key, Item } }) {
  const shape = [(Key ?? Item).pk.split('#')[0], action, ConditionExpression, UpdateExpression].join();
  if (!writes.has(shape)) {
    Error.stackTraceLimit = 30;
    const [, method, file] = FRAME.exec(new Error().stack);
    writes.set(shape, { name: `${method}, ${action} if ${ConditionExpression}`, file });
  }
  return writes.get(shape);
}

const onConditions = (act) => (cloud) =>
  cloud.on('call', (call) => call.input.ConditionExpression && act(writeOf(call), call.input));

/** The writes that a seed's runs make, each with its file. */
export async function findConditions({ seed }) {
  const found = new Map();
  const note = onConditions(({ name, file }) => found.set(name, file));
  for (const run of runsOf(seed)) {
    const failure = await failureOf(run, note);
    if (failure) throw failure;
  }
  return found;
}

/** Names the first run that shows the damage. Only a broken guarantee counts, and no error of the simulation's own. */
export async function removeCondition({ name, mostSeeds }) {
  const remove = onConditions((write, input) => {
    if (write.name === name) input.ConditionExpression += ALWAYS;
  });
  for (let seed = 0; seed <= mostSeeds; seed++) {
    for (const run of runsOf(seed)) {
      const failure = await failureOf(run, remove);
      if (failure && failure.code !== 'ERR_ASSERTION') throw failure;
      if (failure) return `${run.name}${seed ? `: ${failure.message.split('\n')[0]}` : ''}`;
    }
  }
}
