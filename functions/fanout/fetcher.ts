import { idOf } from '../../shared/graph/change.ts';
import { type Fetched, type Want, wanted } from '../../shared/graph/wants.ts';
import type { JsonObject } from '../../shared/json.ts';
import type { Batch } from '../../shared/store/batches.ts';
import type { FetchedValues } from '../../shared/store/fetched.ts';
import type { Telemetry } from '../../shared/telemetry.ts';
import { describeError } from '../../shared/text.ts';
import type { MetaApp } from '../meta/app.ts';

/** The most that a push waits for Meta. There is no second try. */
const TIMEOUT_MS = 1500;
const MAX_LEADS = 500;

/** Gets a closed batch's missing values from the Graph API, once. Never rejects: the push goes without them. */
export function createFetcher(
  app: MetaApp,
  store: FetchedValues,
  telemetry: Telemetry,
): (batch: Batch, wants: Want[]) => Promise<Fetched> {
  const giveUp =
    ({ id: batchId }: Batch) =>
    (error: unknown): JsonObject => {
      telemetry.warn('Values could not be fetched', { batchId, error: describeError(error) });
      return {};
    };

  async function fetchFor(batch: Batch, wants: Want[]): Promise<Fetched> {
    const token = await app.accessTokens.get(batch.topic);
    if (!token) return {};
    const known = await store.get(batch.id);
    if (known || batch.pages) return known ?? {};

    const graph = (await app.graph(token)).with({ timeoutMs: TIMEOUT_MS });
    const [fields, leadIds] = [wanted(wants, 'field'), wanted(wants, 'lead').slice(-MAX_LEADS)];
    const [object, leads] = await Promise.all([
      fields.length > 0 ? graph.get(idOf(batch.topic), { fields }).catch(giveUp(batch)) : ({} as JsonObject),
      graph.getAll(leadIds, { fields: ['field_data', 'created_time'] }).catch(giveUp(batch)),
    ]);
    const fetched = Object.fromEntries([
      // A token that Meta lists as a field is still a token.
      ...fields.filter((field) => field !== 'access_token').map((field) => [`field:${field}`, object[field]]),
      ...leadIds.map((leadId) => [`lead:${leadId}`, leads[leadId]]),
    ]);
    await store.put(batch.id, fetched);
    return fetched;
  }

  return (batch, wants) => fetchFor(batch, wants).catch(giveUp(batch));
}
