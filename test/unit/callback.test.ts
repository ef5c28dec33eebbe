import { describe, expect, test } from 'vitest';
import { matches } from '../../shared/rules/filter.ts';
import { changed, envelope, event, messaging, RECEIVED_AT, read, whatsApp } from '../support/changes.ts';

const summary = (body) => read(body).changes.map(({ topic, field, kind }) => `${topic} ${field} ${kind}`);
const only = (body) => {
  const { changes, problems } = read(body);
  expect([changes.length, problems]).toEqual([1, []]);
  return changes[0];
};
const status = (id, name, more = {}) => ({ id, status: name, timestamp: '1790000001', recipient_id: '1555', ...more });
const text = (id, from, body) => ({ id, from, timestamp: '1790000002', type: 'text', text: { body } });

describe('WhatsApp', () => {
  test('gives a change per status and message, across entries', () => {
    const body = whatsApp({ statuses: [status('a', 'sent'), status('a', 'delivered'), status('b', 'read')] });
    body.entry[0].changes.push(...whatsApp({ messages: [text('c', '1555', 'Hi')] }).entry[0].changes);
    body.entry.push(...whatsApp({ statuses: [status('d', 'sent')] }, 'messages', '53').entry);
    expect(summary(body)).toEqual([
      ...Array(3).fill('whatsapp_business_account:52 messages receipt'),
      'whatsapp_business_account:52 messages message',
      'whatsapp_business_account:53 messages receipt',
    ]);
  });

  test('keeps the metadata and its own contact with each message', () => {
    const contacts = [
      { wa_id: '2', profile: { name: 'Bo' } },
      { user_id: 'US.1', profile: { name: 'Al' } },
    ];
    const messages = [{ ...text('a', undefined, 'One'), from_user_id: 'US.1' }, text('b', '2', 'Two')];
    const { changes } = read(whatsApp({ contacts, messages }));
    expect(changes.map(({ from, text }) => `${from}: ${text}`)).toEqual(['Al: One', 'Bo: Two']);
    expect(changes[1].value).toEqual({
      messaging_product: 'whatsapp',
      metadata: { phone_number_id: '63' },
      contacts: [contacts[0]],
      messages: [messages[1]],
    });
  });

  test('a failed status with a bare contact is a failure that keeps its error', () => {
    const errors = [{ code: 131026, title: 'Undeliverable' }];
    const change = only(whatsApp({ contacts: [{ wa_id: '1555' }], statuses: [status('a', 'failed', { errors })] }));
    expect(change).toMatchObject({
      kind: 'failure',
      text: 'Undeliverable (131026)',
      value: { statuses: [{ errors }] },
    });
  });

  test('a template update has no metadata, and takes the time of its entry', () => {
    const value = { event: 'APPROVED', message_template_id: 88, message_template_name: 'ready' };
    const change = only(changed('whatsapp_business_account', 'message_template_status_update', value));
    expect(change).toMatchObject({ kind: 'other', value, time: 1_790_000_001_000 });
  });

  test('each member of a group has a receipt of their own', () => {
    const statuses = ['p', 'q'].map((who) => status('a', 'read', { recipient_participant_id: who }));
    expect(read(whatsApp({ statuses })).changes).toHaveLength(2);
  });

  test.each([
    ['history', { history: [{ metadata: { phase: 0, chunk_order: 1 }, threads: [] }] }, 'history'],
    ['history', { messages: [text('a', '1', 'Old')] }, 'history'],
    ['smb_message_echoes', { message_echoes: [text('a', '1', 'Ours')] }, 'echo'],
    ['calls', { calls: [{ id: 'c', event: 'connect', from: '1' }] }, 'call'],
    ['messages', { errors: [{ code: 130429, title: 'Rate limit' }] }, 'failure'],
    ['messages', { messages: [{ id: 'a', type: 'reaction', reaction: { emoji: '👍' } }] }, 'reaction'],
    ['messages', { statuses: [status('a', 'never-heard-of')] }, 'other'],
  ])('%s %j is of kind %s', (field, value, kind) => {
    expect(only(whatsApp(value, field)).kind).toBe(kind);
  });
});

describe('Messenger and Instagram events', () => {
  test.each([
    [{ message: { mid: 'm', text: 'Hi' } }, 'messages', 'message'],
    [{ message: { mid: 'm', is_echo: true } }, 'message_echoes', 'echo'],
    [{ message: { mid: 'm', is_deleted: true } }, 'messages', 'removal'],
    [{ message_edit: { mid: 'm', num_edit: 1 } }, 'message_edits', 'edit'],
    [{ reaction: { mid: 'm', action: 'react' } }, 'message_reactions', 'reaction'],
    [{ delivery: { mids: ['m'], watermark: 1 }, timestamp: undefined }, 'message_deliveries', 'receipt'],
    [{ read: { mid: 'm' } }, 'message_reads', 'receipt'],
    [{ postback: { title: 'Start' } }, 'messaging_postbacks', 'postback'],
    [{ 'policy-enforcement': { action: 'block' }, sender: undefined }, 'messaging_policy_enforcement', 'failure'],
    [{ hologram: {} }, 'hologram', 'other'],
  ])('%j', (content, field, kind) => {
    expect(only(messaging(event(content)))).toMatchObject({ topic: 'page:41', field, kind });
  });

  test('what reuses a mid is still a change of its own', () => {
    const events = [
      { message: { mid: 'm' } },
      { message: { mid: 'm', is_deleted: true } },
      { message_edit: { mid: 'm', num_edit: 1 } },
      { message_edit: { mid: 'm', num_edit: 2 } },
      { read: { mid: 'm' } },
    ];
    expect(read(messaging(...events.map((content) => event(content)))).changes).toHaveLength(5);
  });

  test('echoes, receipts and standby events are quiet, and their neighbours are not', () => {
    const body = messaging(event({ message: { mid: 'a', is_echo: true } }), event({ read: { watermark: 1 } }));
    body.entry.push({ id: '42', standby: [event({ message: { mid: 'b' } })] });
    body.entry.push({ id: '43', messaging: [event({ message: { mid: 'c' } })] });
    const { changes } = read(body);
    expect(changes.map(({ kind }) => kind)).toEqual(['echo', 'receipt', 'standby', 'message']);
    expect(changes.filter((change) => matches({}, change)).map(({ topic }) => topic)).toEqual(['page:43']);
  });

  test('a message inside changes is the same change as inside messaging', () => {
    const message = event({ message: { mid: 'm', text: 'Hi' } });
    const listed = envelope('instagram', { id: '41', messaging: [message] });
    expect(only(changed('instagram', 'messages', message)).id).toBe(only(listed).id);
  });

  test('escaped Unicode and slashes are read as the text that they stand for', () => {
    const body = JSON.stringify(messaging(event({ message: { mid: 'm', text: 'TEXT' } })));
    expect(only(body.replace('TEXT', String.raw`Zo\u00eb \ud83c\udf6e 1\/2`)).text).toBe('Zoë 🍮 1/2');
  });
});

describe('other shapes', () => {
  test.each([
    ['page', 'feed', { item: 'comment', verb: 'add', comment_id: '1_2' }, 'comment'],
    ['page', 'feed', { item: 'comment', verb: 'edited' }, 'edit'],
    ['page', 'feed', { item: 'photo', verb: 'remove' }, 'removal'],
    ['page', 'feed', { item: 'status', verb: 'add' }, 'post'],
    ['page', 'feed', { item: 'reaction', verb: 'add' }, 'reaction'],
    ['page', 'feed', { item: 'comment', verb: 'teleport' }, 'other'],
    ['page', 'leadgen', { leadgen_id: 7 }, 'lead'],
    ['page', 'mention', { item: 'post', verb: 'add' }, 'mention'],
    ['page', 'ratings', { item: 'rating', verb: 'add', review_text: null }, 'review'],
    ['page', 'parking', null, 'other'],
    ['instagram', 'live_comments', { id: '1', text: 'Hi' }, 'comment'],
    ['instagram', 'mentions', { media_id: '1' }, 'mention'],
    ['instagram', 'story_insights', { media_id: '1', reach: 3 }, 'other'],
    ['user', 'email', 'a@example.com', 'other'],
    ['storefront', 'restock', [1, 2], 'other'],
  ])('%s %s %j is of kind %s', (object, field, value, kind) => {
    expect(only(changed(object, field, value))).toMatchObject({
      topic: `${object}:41`,
      field,
      kind,
      value,
      test: false,
    });
  });

  test("2011's changed_fields give a change each, with no value", () => {
    const { changes } = read(envelope('user', { uid: 555, changed_fields: ['name', 'picture'], time: 1_321_142_400 }));
    expect(changes).toMatchObject(
      ['name', 'picture'].map((field) => ({ topic: 'user:555', field, value: null, time: 1_321_142_400_000 })),
    );
  });

  test("a permission's verb is kept wherever it stands", () => {
    const changes = [
      { field: 'connected', verb: 'granted' },
      { field: 'email', value: { verb: 'revoked' } },
    ];
    expect(read(envelope('permissions', { id: '7', uid: '7', time: 1, changes })).changes).toMatchObject([
      { kind: 'permission', context: { verb: 'granted' } },
      { kind: 'permission', value: { verb: 'revoked' } },
    ]);
  });

  test("a Threads reply belongs to the root post's owner, anything else to its target", () => {
    const reply = {
      field: 'replies',
      value: { id: '9', root_post: { owner_id: '77' }, timestamp: '2026-09-21T14:13:21+0000' },
    };
    const mention = { field: 'mentions', value: { id: '10' } };
    expect(only({ target_id: '78', time: 1, values: reply })).toMatchObject({
      topic: 'threads:77',
      kind: 'comment',
      time: Date.UTC(2026, 8, 21, 14, 13, 21),
    });
    expect(summary({ target_id: '78', values: [reply, mention] })).toEqual([
      'threads:77 replies comment',
      'threads:78 mentions mention',
    ]);
  });

  test('a top-level array, with the field on the entry', () => {
    const entry = { id: '17', field: 'comments', value: { id: '1', text: 'Nice', from: { username: 'kiln' } } };
    expect(only([envelope('instagram', entry)])).toMatchObject({
      topic: 'instagram:17',
      from: 'kiln',
      time: RECEIVED_AT,
    });
  });

  test('ids beyond 2^53 stay whole and apart, and digits in text are left alone', () => {
    const like = (id) =>
      `{"field":"feed","value":{"item":"like","user_id":${id},"note":"\\\\\\" 10300000000000009","n":1.5}}`;
    const { changes } = read(
      `{"object":"page","entry":[{"id":90071992547409931,"changes":[${like('10300000000000003')},${like('10300000000000005')}]}]}`,
    );
    expect(changes.map(({ value }) => value.user_id)).toEqual(['10300000000000003', '10300000000000005']);
    expect(changes[0]).toMatchObject({
      topic: 'page:90071992547409931',
      value: { note: '\\" 10300000000000009', n: 1.5 },
    });
  });
});

describe('identity', () => {
  const sameWhenSentLater = (field, value) =>
    only(changed('page', field, value, 1)).id === only(changed('page', field, value, 2)).id;

  test('does not depend on when Meta sent a change that has an identity of its own', () => {
    expect(sameWhenSentLater('feed', { item: 'comment', verb: 'add', comment_id: '1' })).toBe(true);
    expect(sameWhenSentLater('leadgen', { leadgen_id: '1' })).toBe(true);
  });

  test('tells repeats apart where nothing else does', () => {
    expect(sameWhenSentLater('feed', { item: 'like', verb: 'add', user_id: 1 })).toBe(false);
    expect(sameWhenSentLater('parking', undefined)).toBe(false);
  });

  test('hiding a comment again is a new change, although it carries the time of the comment', () => {
    expect(sameWhenSentLater('feed', { item: 'comment', verb: 'hide', comment_id: '1', created_time: 5 })).toBe(false);
  });

  test('a dashboard test is new every time', () => {
    const body = whatsApp({ messages: [text('a', '1', 'sample')] }, 'messages', '0');
    expect(only(body).test).toBe(true);
    expect(only(body).id).not.toBe(only(body).id);
  });
});

describe('unreadable input', () => {
  const deep = `${'['.repeat(70)}${']'.repeat(70)}`;

  test.each([
    ['', 'The body is empty'],
    ['{"object":', 'The body is not JSON'],
    ['{"i":1,"o":2}', 'body has no "object" with an "entry" list'],
    [`${'['.repeat(50_000)}${']'.repeat(50_000)}`, 'body[0] is nested deeper than 64 levels'],
  ])('%# has a reason', (body, problem) => {
    expect(read(body)).toEqual({ changes: [], problems: [problem] });
  });

  test('a bad entry leaves the others alone', () => {
    const good = '{"id":"1","changed_fields":["name"]}';
    const { changes, problems } = read(
      `{"object":"user","entry":[7,{"changes":[]},{"id":"2","changes":${deep}},{"id":"3","changes":[{}]},${good}]}`,
    );
    expect(changes).toMatchObject([{ topic: 'user:1' }]);
    expect(problems).toEqual([
      'body.entry[0] is not an object',
      'body.entry[1] has no "id" or "uid"',
      'body.entry[2] is nested deeper than 64 levels',
      'body.entry[3].changes[0] has no field name of 1 to 128 characters',
    ]);
  });
});
