import { expect, test } from 'vitest';
import { sample } from '../../local/testing/index.ts';
import { countByKind } from '../../shared/batching/kind-counts.ts';
import { defaultText } from '../../shared/templates/default-text.ts';
import { cutText, printable } from '../../shared/text.ts';
import { read, whatsApp } from '../support/changes.ts';

function textOf(...bodies) {
  const changes = bodies.flatMap((body) => read(body.body ?? body).changes);
  const { title, body } = defaultText(changes[0].topic, countByKind(changes));
  return `${title} | ${body}`;
}

test.each([
  ['whatsapp.message', 'WhatsApp | Orla Venn: Two tickets for Friday'],
  ['page.message', 'Messenger | Two tickets for Friday'],
  ['page.comment', 'Facebook Page | Orla Venn commented: Two tickets for Friday'],
  ['page.lead', 'Facebook Page | New lead'],
  ['whatsapp.failure', 'WhatsApp | Your message to +12025550141 failed: Message undeliverable (131026)'],
])('one %s shows itself', (name, text) => {
  expect(textOf(sample(name))).toBe(text);
});

test('a message without words says what it is', () => {
  const photo = { id: 'a', from: '1555', type: 'image', image: { id: '1' } };
  expect(textOf(whatsApp({ messages: [photo] }))).toBe('WhatsApp | +1555 sent a photo');
});

test('several changes are counted by kind, the commonest first', () => {
  expect(textOf(sample('page.message', { count: 3 }), sample('page.comment', { count: 12 }))).toBe(
    'Facebook Page | 12 comments and 3 messages',
  );
  expect(textOf(sample('page.comment', { count: 1200 }), sample('page.lead'), sample('page.post'))).toBe(
    'Facebook Page | 1,200 comments, 1 lead and 1 post',
  );
});

test("the account's own activity is not counted as sent messages", () => {
  expect(textOf(sample('page.echo', { count: 2 }))).toBe('Messenger | 2 sent messages');
  expect(textOf(sample('page.echo'), sample('page.own-comment'))).toBe('Facebook Page | 2 actions of your own');
});

test('a dashboard test is marked', () => {
  expect(textOf(sample('page.lead', { id: '0' }))).toBe('Facebook Page (test) | New lead');
});

test('text is cut between characters', () => {
  expect(cutText('ab👩‍👩‍👧cd', 8)).toBe('ab…');
  expect(cutText('abc', 3)).toBe('abc');
});

test('text cannot steer a terminal', () => {
  expect(printable('a\x1b[2J\n\u202e🍮')).toBe('a\\u001b[2J\\u000a\\u202e🍮');
});
