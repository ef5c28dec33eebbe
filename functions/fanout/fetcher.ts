import { idOf } from '../../shared/callbacks/change.ts';
import { type Fetched, type MissingValue, namesOfType } from '../../shared/callbacks/missing-values.ts';
import type { GraphClient, Read } from '../../shared/graph/client.ts';
import { GraphError } from '../../shared/graph/graph-error.ts';
import { LEAD_PERMISSIONS } from '../../shared/graph/permissions.ts';
import { recordOf } from '../../shared/json.ts';
import type { Runtime } from '../../shared/runtime.ts';
import type { Batch } from '../../shared/store/batches/batches.ts';
import type { FetchedValues, FetchResult } from '../../shared/store/history/fetched.ts';
import { describeError } from '../../shared/text.ts';
import type { MetaApp } from '../common/meta-sync/app.ts';

/** The most that a push waits for Meta. There is no second try. */
const META_WAIT_MS = 1500;
const MAX_LEADS = 500;
const MAX_FIELDS = 50;

const TOO_MANY = `Only ${MAX_LEADS} leads and ${MAX_FIELDS} fields of a batch are fetched. Lower its rule's maxChanges.`;
const LEADS_NEED = `For leads the token needs ${LEAD_PERMISSIONS.join(', ')}, and may need a user with the task ADVERTISE. The Page's Leads Access Manager must allow the app.`;

/** The Graph API read for one missing value. With `field`, the value is that member of the reply, and not all of it. */
interface ValueRead extends Read {
  missing: MissingValue;
  field?: string;
}

/**
 * Fetches the missing values of a closed or full batch from the Graph API, once. For a value that Meta does not give,
 * the reason is stored.
 */
export function createFetcher(
  app: MetaApp,
  store: FetchedValues,
  { telemetry }: Pick<Runtime, 'telemetry'>,
): (batch: Batch, missingValues: MissingValue[]) => Promise<Fetched> {
  async function ask(batch: Batch, graph: GraphClient, missingValues: MissingValue[]): Promise<FetchResult> {
    const reads = readsOf(batch.topic, missingValues);
    const results = await graph.with({ timeoutMs: META_WAIT_MS }).getEach(reads);
    const fetched = allFailed(missingValues, TOO_MANY);
    for (const [at, { missing, field }] of reads.entries()) {
      const result = results[at] as (typeof results)[number];
      if (result instanceof GraphError) {
        fetched.problems[missing] = explain(result, field === undefined);
        continue;
      }
      fetched.values[missing] = field === undefined ? result : result[field];
      delete fetched.problems[missing];
    }
    return fetched;
  }

  return async (batch, all) => {
    // Meta can list `access_token` as a changed field. It is never fetched, since its value is a secret.
    const missingValues = all.filter((missing) => missing !== 'field:access_token');
    const client = app.accessTokens.get(batch.topic).then((token) => (token ? app.graph(token) : undefined));
    const graph = await client.catch((error) => `The access token could not be read: ${describeError(error)}`);
    if (!graph) return {};
    const known = await store.get(batch.id);
    if (known || batch.pages) return known?.values ?? {};

    const fetched =
      typeof graph === 'string' ? allFailed(missingValues, graph) : await ask(batch, graph, missingValues);
    const [error, ...others] = Object.values(fetched.problems);
    if (error) telemetry.warn('Values could not be fetched', { batchId: batch.id, values: others.length + 1, error });
    await store.put(batch.id, fetched);
    return fetched.values;
  };
}

function allFailed(missingValues: MissingValue[], reason: string): FetchResult {
  return { values: {}, problems: recordOf(missingValues, () => reason) };
}

/** Each field is read by itself, since Meta refuses a whole read for one field that the token may not have. */
function readsOf(topic: string, missingValues: MissingValue[]): ValueRead[] {
  const fields = namesOfType(missingValues, 'field').slice(-MAX_FIELDS);
  const leadIds = namesOfType(missingValues, 'lead').slice(-MAX_LEADS);
  return [
    ...fields.map((field) => ({ missing: `field:${field}`, field, id: idOf(topic), params: { fields: field } })),
    ...leadIds.map((id) => ({ missing: `lead:${id}`, id, params: { fields: ['field_data', 'created_time'] } })),
  ];
}

function explain({ message, isRefusal }: GraphError, isLead: boolean): string {
  return isLead && isRefusal ? `${message} ${LEADS_NEED}` : message;
}
