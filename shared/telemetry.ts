export type Fields = Record<string, unknown>;

export const METRICS_NAMESPACE = 'graphpush';

export type Metric =
  | 'ChangesReceived'
  | 'ChangesDuplicate'
  | 'CallbacksForged'
  | 'CallbacksUnreadable'
  | 'BatchSize'
  | 'PushDelay'
  | 'Deliveries'
  | 'Relays'
  | 'MessagesFailing'
  | 'FramesFailed'
  | 'SubscriptionsLost'
  | 'ProviderConfigurationFaults';

/** Logs and metrics. Fields hold ids and counts: never a message's text, a token or a secret. */
export interface Telemetry {
  info(message: string, fields?: Fields): void;
  warn(message: string, fields?: Fields): void;
  error(message: string, fields?: Fields): void;
  metric(name: Metric, value: number, dimensions?: Record<string, string>): void;
}
