// One signed callback, followed through all the functions and then erased.

import { setTimeout as sleep } from 'node:timers/promises';
import type { ApiClient } from '../../../local/api-client.ts';
import { unlessMissing } from '../../../local/api-client.ts';
import { postCallback } from '../../../local/post-callback.ts';
import type { Batch, Change } from '../../../local/replies.ts';
import { PROBE_BODY, PROBE_CHANGE_ID, PROBE_TOPIC } from '../../../shared/probe.ts';
import { NO_RELAY } from '../../../shared/relay.ts';
import { SECRET_VARIABLES } from '../../../shared/settings/secrets.ts';
import { type Finding, ok, problem, toProblem } from '../../common/findings.ts';
import type { Target } from '../../common/target.ts';

const POLL_MS = 300;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Where the callback is waiting, and the function that has to move it on. */
type Stop = { where: string; next: 'aggregate' | 'fanout' | 'deliver' };

async function stopOf(api: ApiClient): Promise<Stop | undefined> {
  const change = await api.call<Change>('GET', `/changes/${PROBE_CHANGE_ID}`).catch(unlessMissing);
  const batch = change && (await api.call<Batch>('GET', `/batches/${change.batchId}`).catch(unlessMissing));
  if (!batch) return { where: 'was acknowledged, but reached no batch', next: 'aggregate' };
  if (batch.status === 'done') return undefined;
  if (batch.deliveries.pending === 0) return { where: 'reached a batch, which was not fanned out', next: 'fanout' };
  return { where: 'was fanned out, but not delivered', next: 'deliver' };
}

async function follow(api: ApiClient, target: Target, seconds: number, signal: AbortSignal): Promise<Finding> {
  const [secret = ''] = (await target.secrets('meta')).appSecrets ?? [];
  const start = Date.now();
  const { status } = await postCallback(target.callbackUrl, PROBE_BODY, secret, { [NO_RELAY]: 'true' });
  if (status !== 200) {
    const fix =
      status === 401 || !secret
        ? target.howToSet(SECRET_VARIABLES.appSecrets)
        : "The webhook function's log has the cause.";
    return problem(`the webhook answers a signed callback with ${status}`, fix);
  }
  for (; ; await sleep(POLL_MS)) {
    const stop = await stopOf(api);
    const took = `${((Date.now() - start) / 1000).toFixed(1)} s`;
    if (!stop) return ok(`a signed callback was batched, fanned out and delivered to nobody in ${took}`);
    if (!signal.aborted && Date.now() - start < seconds * 1000) continue;
    return problem(
      `a signed callback ${stop.where} in ${took}`,
      `Unless another "doctor --live" was running, look for errors in the ${stop.next} function's log, and for its throttles on the CloudWatch dashboard. Then run this again, which also removes what arrives late on ${PROBE_TOPIC}.`,
    );
  }
}

async function prepareAndFollow(
  api: ApiClient,
  target: Target,
  seconds: number,
  signal: AbortSignal,
): Promise<Finding> {
  const { status } = await api.request('PUT', '/probe');
  if (status === 204) return follow(api, target, seconds, signal);
  if (status === 404) return problem('this stack is older than this command', 'Deploy it again.');
  return problem(
    `the API answers ${status} when asked to prepare`,
    status === 401 ? target.howToSet(SECRET_VARIABLES.apiKey) : "The api function's log has the cause.",
  );
}

export async function checkPipeline(api: ApiClient, target: Target, seconds: number): Promise<Finding[]> {
  const interrupted = new AbortController();
  const interrupt = (): void => interrupted.abort();
  // Ctrl-C ends the wait, but the callback is still erased.
  for (const signal of SIGNALS) process.on(signal, interrupt);
  const finding = await prepareAndFollow(api, target, seconds, interrupted.signal).catch(toProblem);
  const erasing = await api.request('DELETE', '/probe').catch(() => undefined);
  for (const signal of SIGNALS) process.off(signal, interrupt);
  if (interrupted.signal.aborted) process.exit(130);
  // If the API refused the key or lacks this route, nothing was stored and nothing needs erasing.
  if (erasing && (erasing.ok || [401, 404].includes(erasing.status))) return [finding];
  return [finding, problem(`${PROBE_TOPIC} could not be erased`, 'Run this again once the API answers.')];
}
