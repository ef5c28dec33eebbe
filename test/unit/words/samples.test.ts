import { expect, test } from 'vitest';
import { KINDS } from '../../../shared/callbacks/change.ts';
import { SAMPLE_NAMES, sample } from '../../../shared/samples/samples.ts';
import { read } from '../../support/changes.ts';

const SAID = {
  'instagram.comment': 'comment | Orla Venn commented: Hello',
  'instagram.mention': 'mention | Someone mentioned you in a comment',
  'instagram.message': 'message | Hello',
  'instagram.own-comment': 'echo | You commented: Hello',
  'instagram.reaction': 'reaction | Someone reacted to a message: ❤️',
  'instagram.share': 'message | Someone shared a post: Hello',
  'instagram.story-insights': 'other | Your story has ended. Reach: 440, replies: 6',
  'instagram.story-reply': 'message | Someone replied to your story: Hello',
  'page.call': 'call | Someone called on Messenger',
  'page.comment': 'comment | Orla Venn commented: Hello',
  'page.echo': 'echo | You sent a message: Hello',
  'page.edit': 'edit | Orla Venn edited a comment: Hello',
  'page.failure': "failure | Meta has blocked the Page's messages: The bot sent messages that people had not asked for",
  'page.feedback': 'other | Someone gave feedback (satisfaction: 4 of 5): Hello',
  'page.handover': 'standby | A conversation was handed to this app',
  'page.hidden': 'echo | A comment by Orla Venn was hidden',
  'page.lead': 'lead | New lead',
  'page.live-video': 'echo | A live video has started',
  'page.mention': 'mention | Someone mentioned you in a post: Hello',
  'page.message': 'message | Hello',
  'page.message-edit': 'edit | Someone edited a message: Hello',
  'page.optout': 'other | Someone stopped your notifications: Kiln news',
  'page.order': 'other | Someone ordered 2 items for 36 EUR: Slate mug',
  'page.own-comment': 'echo | You commented: Hello',
  'page.post': 'post | Orla Venn posted: Hello',
  'page.postback': 'postback | Someone tapped a button: Hello',
  'page.reaction': 'reaction | Orla Venn reacted to a post: ❤️ love',
  'page.receipt': 'receipt | Your message was read',
  'page.referral': 'referral | Someone opened the chat after following your link',
  'page.removal': 'removal | A comment by Orla Venn was removed',
  'page.reply': 'comment | Orla Venn replied to a comment: Hello',
  'page.review': 'review | Orla Venn recommends you: Hello',
  'page.share': 'message | Someone shared a link: Hello, example.com',
  'page.standby': 'standby | Hello',
  'page.sticker': 'message | Someone sent a sticker',
  'page.unknown': 'other | Shop review update: rejected, missing return policy',
  'page.unreact': 'removal | Someone took back a reaction to a message',
  'permissions.grant': 'permission | The user granted the permission pages_show_list',
  'permissions.revoke': 'permission | The user revoked the permission pages_show_list',
  'threads.comment': 'comment | Orla Venn replied: Hello',
  'threads.echo': 'echo | You posted: Hello',
  'threads.mention': 'mention | Orla Venn mentioned you: Hello',
  'user.update': "other | The user's name changed",
  'whatsapp.account': 'other | The account is restricted from starting chats until 18 May 2033',
  'whatsapp.call': 'call | +12025550141 called',
  'whatsapp.call-end': 'receipt | A call with Orla Venn (+12025550141) ended after 75 s',
  'whatsapp.call-permission': 'message | Orla Venn allows you to call them',
  'whatsapp.echo': 'echo | You sent a message to +12025550141: Hello',
  'whatsapp.edit': 'edit | Orla Venn edited a message: Hello',
  'whatsapp.failure': 'failure | Your message to +12025550141 failed: Message undeliverable (131026)',
  'whatsapp.flow': 'message | Orla Venn filled in a form: Hello',
  'whatsapp.flow-status': 'other | A Flow is now blocked',
  'whatsapp.group': 'other | +12025550141 joined a group',
  'whatsapp.history': 'history | Old chats were imported (100%)',
  'whatsapp.message': 'message | Orla Venn: Hello',
  'whatsapp.number': 'other | The number +12025550101 was flagged for low quality. Its limit is 10,000 customers a day',
  'whatsapp.number-change': 'other | Orla Venn changed their number to +12025550142',
  'whatsapp.order': 'message | Orla Venn placed an order of 2 items for 36 EUR: Hello',
  'whatsapp.own-call': 'echo | You called Orla Venn (+12025550141)',
  'whatsapp.photo': 'message | Orla Venn sent a photo: Hello',
  'whatsapp.preference': 'other | Orla Venn stopped your marketing messages',
  'whatsapp.reaction': 'reaction | Orla Venn reacted: 👍',
  'whatsapp.receipt': 'receipt | Your message to +12025550141 was delivered',
  'whatsapp.recording': 'other | The recording of a call with Orla Venn (+12025550141) is ready',
  'whatsapp.removal': 'removal | Orla Venn took back a reaction',
  'whatsapp.sticker': 'message | Orla Venn sent a sticker',
  'whatsapp.template': 'other | The template order_ready (en_GB) was rejected: invalid format',
  'whatsapp.template-quality':
    'other | The template order_ready (en_GB) now has low (red) quality, and had high (green)',
  'whatsapp.unavailable': 'message | Orla Venn sent a message that is unavailable here. Read it on the phone',
};

test.each(SAMPLE_NAMES)('%s gives distinct changes with its kind and words', (name) => {
  const { topic, body } = sample(name, { count: 3, text: 'Hello' });
  const { problems, changes } = read(body);
  const [kind] = SAID[name].split(' | ');
  expect({ problems, changes }).toMatchObject({ problems: [], changes: Array(3).fill({ topic, kind }) });
  expect(`${kind} | ${changes[0].summary}`).toBe(SAID[name]);
});

test('every kind has a sample', () => {
  expect(new Set(Object.values(SAID).map((said) => said.split(' | ')[0]))).toEqual(new Set(KINDS));
});

test("WhatsApp's samples name their person by a user id too, without which some libraries drop them", () => {
  const values = SAMPLE_NAMES.flatMap((name) => JSON.parse(sample(name).body).entry?.[0].changes?.[0].value ?? []);
  const aboutPeople = values.filter((value) => value.messages ?? value.statuses ?? value.calls ?? value.message_echoes);
  expect(new Set(aboutPeople.map(({ contacts }) => contacts?.[0].user_id))).toEqual(
    new Set([expect.stringMatching(/^US\./)]),
  );
});
