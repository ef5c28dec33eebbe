import { describe, expect, test } from 'vitest';
import { sample } from '../../../shared/samples/samples.ts';
import { FORMATS } from '../../../shared/wording/formats.ts';
import { INSTAGRAM } from '../../../shared/wording/instagram.ts';
import { MESSENGER } from '../../../shared/wording/messenger.ts';
import { PAGE } from '../../../shared/wording/page.ts';
import { THREADS } from '../../../shared/wording/threads.ts';
import { PERMISSIONS, USER } from '../../../shared/wording/user.ts';
import { WHATSAPP } from '../../../shared/wording/whatsapp.ts';
import { BODIES } from '../../support/bodies.ts';
import { changed, event, messaging, read, whatsApp } from '../../support/changes.ts';

describe.each(Object.entries(BODIES))('%s', (_product, rows) => {
  test.each(rows.map(([body, said]) => [said, body]))('%s', (said, body) => {
    expect(read(body).changes.map(({ kind, summary }) => `${kind} | ${summary}`)).toEqual([said]);
  });
});

test('every wording has formats that exist, and conditions that can hold', () => {
  for (const { wordings, formats } of [PAGE, MESSENGER, INSTAGRAM, WHATSAPP, THREADS, USER, PERMISSIONS]) {
    for (const { when = {}, say, quote } of Object.values(wordings).flat()) {
      for (const [, name] of `${say} ${quote}`.matchAll(/\|(\w+)\}/g))
        expect({ ...FORMATS, ...formats }).toHaveProperty(name);
      for (const value of Object.values(when).flat().map(String)) expect(value).toBe(value.toLowerCase());
    }
  }
});

describe('ref', () => {
  const refOf = (body) => read(body).changes[0].ref;
  const comment = (more) =>
    changed('page', 'feed', {
      item: 'comment',
      verb: 'add',
      from: { id: 74 },
      post_id: '41_7',
      parent_id: '41_7',
      comment_id: '7_8',
      post: { permalink_url: 'https://www.facebook.com/41/posts/7' },
      ...more,
    });

  test("a comment's leads to the comment itself, while it exists", () => {
    const url = 'https://www.facebook.com/41/posts/7';
    expect(refOf(comment())).toEqual({ senderId: '74', postId: '41_7', commentId: '7_8', url: `${url}?comment_id=8` });
    expect(refOf(comment({ parent_id: '7_5' })).url).toBe(`${url}?comment_id=5&reply_comment_id=8`);
    expect(refOf(comment({ verb: 'remove' })).url).toBe(url);
  });

  test.each([
    [changed('page', 'leadgen', { leadgen_id: 7 }), { leadId: '7' }],
    [messaging(event({ message: { mid: 'm' } })), { senderId: '74', messageId: 'm' }],
    [
      changed('instagram', 'comments', { id: '8', from: { id: '74' }, media: { id: '7' } }),
      { senderId: '74', commentId: '8', mediaId: '7' },
    ],
    [changed('instagram', 'mentions', { media_id: '7', comment_id: '8' }), { commentId: '8', mediaId: '7' }],
    [
      {
        target_id: '1',
        values: {
          field: 'replies',
          value: { id: '8', root_post: { id: '7' }, permalink: 'https://www.threads.com/@al/post/x' },
        },
      },
      { postId: '7', commentId: '8', url: 'https://www.threads.com/@al/post/x' },
    ],
    [
      whatsApp({ messages: [{ id: 'w', from_user_id: 'US.1', type: 'image', image: { id: '7' } }] }),
      { senderId: 'US.1', messageId: 'w', mediaId: '7', phoneNumberId: '63' },
    ],
    [
      whatsApp({ messages: [{ id: 'w', from: '1555', type: 'reaction', reaction: { message_id: 'old' } }] }),
      { senderId: '1555', messageId: 'old', phoneNumberId: '63' },
    ],
    [
      whatsApp({ statuses: [{ id: 'w', recipient_id: '1555', status: 'failed' }] }),
      { recipientId: '1555', messageId: 'w', phoneNumberId: '63' },
    ],
  ])('%# has the ids that its callback gives', (body, ref) => {
    expect(refOf(body)).toEqual(ref);
  });

  test('has no address that a person chose, and nothing that is not an id or a web address', () => {
    expect(refOf(sample('page.share').body).url).toBeUndefined();
    const odd = {
      post: { permalink_url: 'javascript:alert(1)' },
      link: 'https://example.com',
      post_id: '7?x#',
      comment_id: {},
    };
    expect(refOf(comment(odd))).toEqual({ senderId: '74' });
  });
});

describe('splitting and identity', () => {
  test.each(['user_preferences', 'groups'])('%s gives a change per item, the same in any company', (list) => {
    const contacts = ['1', '2'].map((wa_id) => ({ wa_id, profile: { name: `Person ${wa_id}` } }));
    const items = ['1', '2'].map((wa_id) => ({ wa_id, timestamp: 1_790_000_000 }));
    const together = read(whatsApp({ contacts, [list]: items }, list)).changes;
    const apart = items.flatMap(
      (item, at) => read(whatsApp({ contacts: [contacts[at]], [list]: [item] }, list)).changes,
    );
    expect(together.map(({ from }) => from)).toEqual(['Person 1', 'Person 2']);
    expect(together).toEqual(apart);
  });

  test('the message that follows its placeholder is a change of its own', () => {
    const placeholder = { id: 'w', type: 'unsupported', errors: [{ code: 131060 }] };
    const messages = [placeholder, placeholder, { id: 'w', type: 'text', text: { body: 'Hi' } }];
    expect(read(whatsApp({ messages })).changes).toHaveLength(2);
  });

  test('a Messenger call is the same change whenever it is sent', () => {
    const body = JSON.parse(sample('page.call').body);
    const later = { ...body, entry: [{ ...body.entry[0], time: body.entry[0].time + 60 }] };
    expect(read(later).changes[0].id).toBe(read(body).changes[0].id);
  });
});
