// Converts between requests whose items are plain objects, and DynamoDB's JSON.
import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import { marshall, unmarshall } from '@aws-sdk/util-dynamodb';

export const MARSHALLING = { removeUndefinedValues: true };

type Item = Record<string, AttributeValue>;

/** The members of requests and replies that hold an item, or a list of items. */
const ITEMS = new Set([
  'Attributes',
  'ExclusiveStartKey',
  'ExpressionAttributeValues',
  'Item',
  'Items',
  'Key',
  'Keys',
  'LastEvaluatedKey',
]);

export function toWire(request: object): string {
  const toBase64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');
  return JSON.stringify(withItems(request, (item) => withBytes(marshall(item, MARSHALLING), toBase64)));
}

export function fromWire(reply: object): object {
  const fromBase64 = (text: string): Buffer => Buffer.from(text, 'base64');
  return withItems(reply, (item) => unmarshall(withBytes(item, fromBase64)));
}

/** A copy of a request or reply with its items converted. A batch has them under the names of their tables. */
function withItems(message: object, convert: (item: Item) => object): object {
  const all = (value: Item | Item[]): object => (Array.isArray(value) ? value.map(convert) : convert(value));
  const copy: Record<string, unknown> = { ...message };
  for (const [name, value] of Object.entries(message)) {
    if (value === undefined) continue;
    if (ITEMS.has(name)) copy[name] = all(value);
    if (name === 'Responses') copy[name] = byTable(value, all);
    if (name === 'RequestItems' || name === 'UnprocessedKeys')
      copy[name] = byTable(value, (part: object) => withItems(part, convert));
  }
  return copy;
}

function byTable<T>(tables: Record<string, T>, convert: (part: T) => object): object {
  return Object.fromEntries(Object.entries(tables).map(([table, part]) => [table, convert(part)]));
}

/** Converts an item's binary values, in place. */
function withBytes(item: Item, convert: (value: never) => unknown): Item {
  for (const value of Object.values(item)) {
    if (value.B !== undefined) Object.assign(value, { B: convert(value.B as never) });
    else if (value.BS) Object.assign(value, { BS: value.BS.map((member) => convert(member as never)) });
    else if (value.M ?? value.L) withBytes((value.M ?? value.L) as Item, convert);
  }
  return item;
}
