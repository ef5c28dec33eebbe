import http from 'node:http';
import https from 'node:https';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import {
  BatchGetCommand,
  DeleteCommand,
  DynamoDBDocumentClient,
  GetCommand,
  PutCommand,
  QueryCommand,
  UpdateCommand,
} from '@aws-sdk/lib-dynamodb';
import { type AwsOptions, clientConfig, gateOf, SOCKETS } from '../client.ts';
import { createShortcut } from './shortcut.ts';
import { MARSHALLING } from './wire.ts';

const COMMANDS = {
  GetItem: GetCommand,
  BatchGetItem: BatchGetCommand,
  Query: QueryCommand,
  PutItem: PutCommand,
  UpdateItem: UpdateCommand,
  DeleteItem: DeleteCommand,
};

type Action = keyof typeof COMMANDS;
type Command<A extends Action> = InstanceType<(typeof COMMANDS)[A]>;
type Output<A extends Action> = Awaited<ReturnType<ReturnType<Command<A>['resolveMiddleware']>>>['output'];
type Sender = (action: Action, input: object) => Promise<unknown>;

/** Makes one request, with items as plain objects. */
export type DynamoDb = <A extends Action>(action: A, input: Command<A>['input']) => Promise<Output<A>>;

function connect(options: AwsOptions): Sender {
  const config = clientConfig(options);
  const pool = { keepAlive: true, maxSockets: SOCKETS };
  const agents = { httpAgent: new http.Agent(pool), httpsAgent: new https.Agent(pool) };
  const client = new DynamoDBClient({ ...config, requestHandler: { ...config.requestHandler, ...agents } });
  const shortcut = createShortcut(client, agents, config.requestHandler.requestTimeout);
  // The document client changes the options that it is given.
  const documents = DynamoDBDocumentClient.from(client, { marshallOptions: { ...MARSHALLING } });
  return async (action, input) =>
    (await shortcut(action, input)) ?? documents.send(new COMMANDS[action](input as never) as never);
}

/** The SDK's client is made on first use, so a process that makes no request does not pay for it. */
export function createDynamoDb(options: AwsOptions): DynamoDb {
  const gate = gateOf('dynamodb', options);
  let send: Sender | undefined;
  return (action, input) =>
    gate(action, input, () => {
      send ??= connect(options);
      return send(action, input);
    }) as Promise<never>;
}
