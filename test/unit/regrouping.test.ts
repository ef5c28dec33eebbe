import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { envelope, event, read } from '../support/changes.ts';

/** Each shape makes its nth distinct item, and says how several of them share an entry. */
const shapes = [
  {
    object: 'page',
    item: (n) => event({ message: { mid: `m${n}`, text: 'é' } }),
    entry: (messaging) => ({ messaging }),
  },
  { object: 'page', item: (n) => event({ read: { watermark: n + 1 } }), entry: (messaging) => ({ messaging }) },
  { object: 'page', item: (n) => event({ message: { mid: `m${n}` } }), entry: (standby) => ({ standby }) },
  {
    object: 'page',
    item: (n) => ({ field: 'feed', value: { item: 'comment', verb: 'add', comment_id: `1_${n}` } }),
    entry: (changes) => ({ changes }),
  },
  {
    object: 'page',
    item: (n) => ({ field: 'leadgen', value: { leadgen_id: n + 1 } }),
    entry: (changes) => ({ changes }),
  },
  {
    object: 'instagram',
    item: (n) => ({ field: 'comments', value: { id: `${n}` } }),
    entry: (changes) => ({ changes }),
  },
  // These have no identity but their entry's time.
  { object: 'user', item: (n) => `field${n}`, entry: (changed_fields) => ({ changed_fields, time: 1_321_142_400 }) },
  {
    object: 'whatsapp_business_account',
    item: (n) => ({ id: `wamid.${n}`, from: `${n % 3}`, type: 'text', text: { body: 'Hi' } }),
    entry: (messages) => {
      const contacts = [...new Set(messages.map(({ from }) => from))].map((wa_id) => ({ wa_id }));
      return { changes: [{ field: 'messages', value: { metadata: {}, contacts, messages } }] };
    },
  },
  {
    object: 'whatsapp_business_account',
    item: (n) => ({ id: `wamid.${n >> 1}`, status: n % 2 ? 'read' : 'sent', recipient_id: '1' }),
    entry: (statuses) => ({ changes: [{ field: 'messages', value: { metadata: {}, statuses } }] }),
  },
];

const item = fc.record({ shape: fc.nat(shapes.length - 1), account: fc.constantFrom('1', '2'), n: fc.nat(6) });
const items = fc.uniqueArray(item, { minLength: 1, maxLength: 30, selector: (value) => JSON.stringify(value) });

/** The same items, each at least once, in any order, in any callbacks, sent at any time. */
const deliveries = (all) =>
  fc
    .array(fc.constantFrom(...all), { maxLength: 30 })
    .chain((repeats) => fc.shuffledSubarray([...all, ...repeats], { minLength: all.length + repeats.length }))
    .chain((order) =>
      fc.tuple(...order.map((item) => fc.record({ item: fc.constant(item), callback: fc.nat(4), entry: fc.nat(1) }))),
    );

function toBodies(placed) {
  const groups = (list, key) => [...Map.groupBy(list, key).values()];
  return groups(placed, ({ callback, item }) => `${callback} ${shapes[item.shape].object}`).map((callback) => {
    const entries = groups(callback, ({ entry, item }) => `${entry} ${item.shape} ${item.account}`).map((group) => {
      const { shape, account } = group[0].item;
      const content = shapes[shape].entry(group.map(({ item }) => shapes[shape].item(item.n)));
      return { id: account, time: 1_790_000_000 + group[0].callback, ...content };
    });
    return envelope(shapes[callback[0].item.shape].object, ...entries);
  });
}

function changeSet(bodies) {
  const changes = bodies.flatMap((body) => read(body).changes);
  return new Map(changes.map(({ id, topic, field, kind, value }) => [id, { topic, field, kind, value }]));
}

test('any regrouping, reordering or repeating of callbacks gives the same set of changes', () => {
  const scenario = items.chain((all) => fc.tuple(fc.constant(all), deliveries(all)));
  const property = fc.property(scenario, ([all, placed]) => {
    const oneByOne = changeSet(toBodies(all.map((item, callback) => ({ item, callback, entry: 0 }))));
    expect(oneByOne.size).toBe(all.length);
    expect(changeSet(toBodies(placed))).toEqual(oneByOne);
  });
  fc.assert(property, { seed: 2011, numRuns: 500 });
});
