// The shortcut past the SDK has to be indistinguishable from the SDK, and has to be taken.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { listen } from '../../local/listen.ts';
import { createSigner } from '../../shared/aws/dynamodb/signature.ts';
import { Table } from '../../shared/aws/table.ts';
import { sharedBackend } from '../support/loopers.ts';

const backend = await sharedBackend();
const ITEM = {
  text: 'né "x" 🇨🇭',
  empty: '',
  number: -1.5,
  nothing: null,
  yes: true,
  bytes: Buffer.from([0, 255]),
  texts: new Set(['a', 'b']),
  numbers: new Set([1]),
  nested: { B: 'no bytes', Item: [{ Key: Buffer.from('deep') }], absent: undefined },
};

let ways: string[];
let fault: ((response) => void) | undefined;
let table: Table;
const key = () => ({ pk: crypto.randomUUID(), sk: 'item' });

beforeEach(async () => {
  [ways, fault] = [[], undefined];
  const proxy = createServer(async (request, response) => {
    const { headers } = request;
    const body = await text(request);
    ways.push(headers['amz-sdk-invocation-id'] ? 'sdk' : 'shortcut');
    if (fault && ways.at(-1) === 'shortcut') return fault(response);
    const reply = await fetch(backend.aws.dynamodb.endpoint, { method: 'POST', headers, body });
    response.writeHead(reply.status).end(await reply.text());
  });
  onTestFinished(() => proxy.close().closeAllConnections());
  table = new Table(backend.tableName, { ...backend.aws.dynamodb, endpoint: await listen(proxy), timeoutMs: 1000 });
  await table.get(key());
  expect(ways.splice(0)).toEqual(['sdk']);
});

test('every kind of request takes it, and gives what the SDK gives', async () => {
  const { pk } = key();
  for (const sk of ['a', 'b']) await table.put({ pk, sk, ...ITEM });
  const query = { where: '#pk = :pk', values: { pk }, limit: 1 };
  const requests = [
    (one) => one.get({ pk, sk: 'a' }),
    (one) => one.get({ pk, sk: 'none' }),
    (one) => one.getAll([{ pk, sk: 'b' }, key()]),
    (one) => one.query(query),
    (one) => one.query({ ...query, after: { pk, sk: 'a' } }),
    (one) => one.update({ pk, sk: 'a' }, { set: ['#more = :more'], values: { more: ITEM } }),
    (one) => one.put({ pk, sk: 'a' }, { when: 'attribute_not_exists(#pk)' }),
    (one) => one.delete(key()),
  ];
  for (const request of requests) {
    // A table's first request goes through the SDK.
    const expected = await request(new Table(backend.tableName, backend.aws.dynamodb));
    expect(structuredClone(await request(table))).toEqual(structuredClone(expected));
  }
  expect(ways).toEqual(Array(2 + requests.length).fill('shortcut'));
  expect(await table.get({ pk, sk: 'b' })).toEqual({ pk, sk: 'b', v: 1, ...ITEM });
});

test.each([
  ['throttling', (response) => response.writeHead(400).end('{"__type":"x#ThrottlingException"}')],
  ['a refused signature', (response) => response.writeHead(400).end('{"__type":"x#InvalidSignatureException"}')],
  ['a page from a proxy', (response) => response.end('<html>')],
  ['a reply that breaks off', (response) => response.write('{', () => response.destroy())],
  ['a reply that stalls', (response) => response.write('{')],
  ['silence', () => {}],
])('after %s the SDK makes the request', async (_what, answer) => {
  const written = key();
  fault = answer;
  expect(await table.put(written)).toBe(true);
  expect(ways).toEqual(['shortcut', 'sdk']);
  expect(await table.get(written)).toMatchObject(written);
});

test("an invalid request gets the SDK's error", async () => {
  await expect(table.put({ pk: '', sk: '' })).rejects.toMatchObject({ name: 'ValidationException' });
});

test("signatures are the SDK's, across days, regions and credentials", async () => {
  const sign = createSigner();
  const request = { path: '/', headers: { host: 'dynamodb.test:8000', 'x-amz-target': 'A.B' }, body: '{"a":"né"}' };
  for (const [region, secretAccessKey, sessionToken, time] of [
    ['us-east-1', 'one', undefined, '2027-01-15T23:59:59.999Z'],
    ['us-east-1', 'one', undefined, '2027-01-16T00:00:00Z'],
    ['us-east-1', 'two', 'token/+=', '2027-01-16T00:00:01Z'],
    ['cn-north-1', 'two', 'token/+=', '2027-01-16T00:00:02Z'],
  ]) {
    const identity = { region, credentials: { accessKeyId: 'AKID', secretAccessKey, sessionToken } };
    const signer = await new DynamoDBClient(structuredClone(identity)).config.signer();
    const unsignableHeaders = new Set(['x-amz-content-sha256']);
    const theirs = await signer.sign(
      { ...request, method: 'POST' },
      { signingDate: new Date(time), unsignableHeaders },
    );
    const { 'x-amz-content-sha256': _, ...expected } = theirs.headers;
    expect(sign(request, identity, Date.parse(time))).toEqual(expected);
  }
});
