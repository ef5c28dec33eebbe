import pLimit from 'p-limit';
import { describeError } from '../text.ts';

/** One AWS request, as the SDK was asked to make it. */
export interface AwsCall {
  service: string;
  action: string;
  input: Record<string, unknown>;
}

/** Wraps every AWS request. Tests use it to count requests and to inject faults. */
export type AwsInterceptor = (call: AwsCall, send: () => Promise<unknown>) => Promise<unknown>;

/** How to reach one AWS service. Left empty, the SDK reads its usual environment. */
export interface AwsOptions {
  endpoint?: string;
  region?: string;
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  /** How long one try of a request may take. A request gets three, and five for DynamoDB. Defaults to 10 s. */
  timeoutMs?: number;
  intercept?: AwsInterceptor;
}

interface Client {
  send(command: never, ...rest: never[]): unknown;
}

/** The connections that the SDK keeps for each client. */
export const SOCKETS = 50;

/** The configuration of an SDK client. It sets timeouts, because by default the SDK waits for ever. */
export function clientConfig({ endpoint, region, credentials, timeoutMs: requestTimeout = 10_000 }: AwsOptions) {
  const requestHandler = {
    connectionTimeout: Math.min(requestTimeout, 5_000),
    requestTimeout,
    throwOnRequestTimeout: true,
  };
  return { endpoint, region, credentials, requestHandler };
}

/**
 * Limits how many requests a client makes at once. They queue here and not in the SDK, whose timeouts would count the
 * wait for a connection. Each request also goes through `options.intercept`, if there is one.
 */
export function gateOf(
  service: string,
  { intercept }: AwsOptions,
): (action: string, input: object, send: () => Promise<unknown>) => Promise<unknown> {
  const inTurn = pLimit(SOCKETS);
  return (action, input, send) =>
    intercept ? intercept({ service, action, input: input as AwsCall['input'] }, () => inTurn(send)) : inTurn(send);
}

/** Has all of an SDK client's requests go through a gate. */
export function managed<C extends Client>(client: C, service: string, options: AwsOptions): C {
  const send = client.send.bind(client) as (command: object, ...rest: unknown[]) => Promise<unknown>;
  const gate = gateOf(service, options);
  client.send = (command: { input: object }, ...rest: unknown[]): Promise<unknown> =>
    gate(command.constructor.name.replace(/Command$/, ''), command.input, () => send(command, ...rest));
  return client;
}

/**
 * Describes an AWS error for a person. When a server is silent, or is not AWS, the SDK's own message is only about its
 * internals.
 */
export function describeAwsError(error: unknown): string {
  if (error instanceof Error && error.name === 'TimeoutError') return 'it gives no answer';
  return error instanceof Error && /Deserialization error/.test(error.message)
    ? 'it does not answer as AWS does'
    : describeError(error);
}
