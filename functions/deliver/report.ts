import type { ChannelName, Outcome } from '../../shared/push/channel.ts';
import type { Telemetry } from '../../shared/telemetry.ts';

export interface Attempt {
  channel: ChannelName;
  outcome: Outcome;
  /** Why the rule's template was not used for this push. */
  note?: string;
}

/** Logs and measures a page's sends, once for each channel and outcome and not for each device. */
export function report(
  telemetry: Telemetry,
  attempts: Attempt[],
  page: { batchId: string; page: number; delayMs: number },
): void {
  for (const reason of new Set(attempts.flatMap(({ note }) => note ?? []))) {
    telemetry.warn('A template was passed over', { batchId: page.batchId, reason });
  }
  for (const alike of Map.groupBy(attempts, ({ channel, outcome }) => `${channel} ${outcome.status}`).values()) {
    const { channel, outcome } = alike[0] as Attempt;
    const fields = { batchId: page.batchId, page: page.page, channel, devices: alike.length };
    telemetry.metric('Deliveries', alike.length, { channel, outcome: outcome.status });
    if (outcome.status === 'sent') {
      telemetry.metric('PushDelay', page.delayMs);
      telemetry.info('Pushes were sent', fields);
    } else if (outcome.status === 'misconfigured') {
      telemetry.metric('ProviderConfigurationFaults', alike.length);
      telemetry.error('A push service is not set up correctly', { ...fields, reason: outcome.reason });
    } else {
      if (alike.some(({ outcome }) => 'alarm' in outcome)) telemetry.metric('ProviderConfigurationFaults', 1);
      telemetry.warn('Pushes were not taken', { ...fields, outcome: outcome.status, reason: outcome.reason });
    }
  }
}
