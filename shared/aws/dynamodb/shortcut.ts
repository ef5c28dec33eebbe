// The SDK's layers take three quarters of a DynamoDB request's CPU time, and the aggregate function makes a request
// for each change. So a request is first tried directly, with the endpoint, credentials and connections of the SDK.
// Only success and a failed condition end here. Anything else goes to the SDK, for its retries and its errors. That is
// one more resend, which every write is safe against.
import http from 'node:http';
import https from 'node:https';
import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { createSigner } from './signature.ts';
import { fromWire, toWire } from './wire.ts';

export const CONDITION_FAILED = 'ConditionalCheckFailedException';

/** Where the SDK has sent a request, once it had weighed the region, the account and the environment. */
interface Destination {
  protocol: string;
  hostname: string;
  port?: number;
  path: string;
  headers: { host: string };
}

interface Answer {
  status?: number;
  reply: { __type?: string };
}

/** Gives a function that answers as the document client would, or resolves to undefined if that has to. */
export function createShortcut(
  { config, middlewareStack }: DynamoDBClient,
  { httpAgent, httpsAgent }: { httpAgent: http.Agent; httpsAgent: https.Agent },
  timeoutMs: number,
): (action: string, input: object) => Promise<object | undefined> {
  const sign = createSigner();
  let destination: Destination | undefined;
  middlewareStack.add(
    (next) => (args) => {
      destination = args.request as Destination;
      return next(args);
    },
    { step: 'deserialize' },
  );

  async function post(to: Destination, action: string, input: object): Promise<Answer> {
    const { protocol, hostname, port, path } = to;
    const body = toWire(input);
    const unsigned = {
      host: to.headers.host,
      'content-type': 'application/x-amz-json-1.0',
      'x-amz-target': `DynamoDB_20120810.${action}`,
    };
    const identity = { region: await config.region(), credentials: await config.credentials() };
    const headers = sign({ path, headers: unsigned, body }, identity, Date.now() + config.systemClockOffset);
    const options = { method: 'POST', hostname, port, path, headers };
    const request =
      protocol === 'http:'
        ? http.request({ ...options, agent: httpAgent })
        : https.request({ ...options, agent: httpsAgent });
    const timer = setTimeout(() => request.destroy(), timeoutMs);
    const { status, text } = await replyTo(request.end(body)).finally(() => clearTimeout(timer));
    return { status, reply: JSON.parse(text) };
  }

  return async (action, input) => {
    const { status, reply } = (destination && (await post(destination, action, input).catch(() => {}))) ?? {};
    if (reply?.__type?.endsWith(CONDITION_FAILED))
      throw Object.assign(new Error('The conditional request failed'), { name: CONDITION_FAILED });
    return status === 200 && reply ? fromWire(reply) : undefined;
  };
}

function replyTo(request: http.ClientRequest): Promise<{ status?: number; text: string }> {
  return new Promise((resolve, reject) => {
    request.on('error', reject).on('response', (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => {
        text += chunk;
      });
      response.on('error', reject).on('end', () => resolve({ status: response.statusCode, text }));
    });
  });
}
