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
  intercept?: AwsInterceptor;
}

interface Client {
  send(command: never, ...rest: never[]): unknown;
}

/** The SDK waits for ever by default. These limits leave a Lambda time to retry. */
export function clientConfig({ endpoint, region, credentials }: AwsOptions, requestTimeout = 10_000) {
  const requestHandler = { connectionTimeout: 5_000, requestTimeout, throwOnRequestTimeout: true };
  return { endpoint, region, credentials, requestHandler };
}

/** Routes a client's requests through `options.intercept`. */
export function intercepted<C extends Client>(client: C, service: string, { intercept }: AwsOptions): C {
  if (!intercept) return client;
  const send = client.send.bind(client) as (command: object, ...rest: unknown[]) => Promise<unknown>;
  client.send = (command: { input: AwsCall['input'] }, ...rest: unknown[]): Promise<unknown> => {
    const name = command.constructor.name.replace(/Command$/, '');
    const action = service === 'dynamodb' && name !== 'Query' ? `${name}Item` : name;
    return intercept({ service, action, input: command.input }, () => send(command, ...rest));
  };
  return client;
}
