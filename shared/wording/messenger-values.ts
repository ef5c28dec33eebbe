// Picks out and formats the values that messenger.ts puts into words.

import { toMilliseconds } from '../callbacks/time.ts';
import { asArray, asObject, asText, type JsonObject } from '../json.ts';
import { listAnswers } from './answers.ts';
import { attachmentText } from './attachments.ts';
import { type Format, money, terms, toNumber } from './formats.ts';
import type { Reading } from './wording.ts';

/** The events whose sender can be the account itself. */
const CAN_BE_OWN = new Set(['message', 'message_edit', 'reaction', 'group_id']);

/** `keys` are the members that have wordings, in the order in which they are looked for. */
export function readEvent(keys: string[], field: string, value: unknown, accountId: string): Reading {
  const event = asObject(value);
  const key = event.field === 'group_feed' ? 'group_id' : (keys.find((name) => event[name] != null) ?? '');
  const body = asObject(event[key] ?? event[field]);
  const sender = asObject(event.sender ?? event.from);
  const from = asText(sender.name) ?? asText(sender.username);
  const attachment = asArray(body.attachments).map(asObject)[0];
  const isSticker = Boolean(
    body.sticker_id || asObject(attachment?.payload).sticker_id || attachment?.type === 'sticker',
  );
  const label = key === 'message' ? attachmentText(isSticker ? 'sticker' : attachment?.type) : undefined;
  const own = Boolean(body.is_echo) || (CAN_BE_OWN.has(key) && asText(sender.id) === accountId);
  const payer = asText(asObject(body.requested_user_info).contact_name) ?? 'Someone';
  return {
    key,
    facts: { ...event, body, attachment, isSticker, payer },
    from,
    text: [body.text, body.title, body.emoji, body.reason].map(asText).find(Boolean) ?? label,
    own,
    quiet: field === 'standby' ? 'standby' : undefined,
    ref: {
      senderId: sender.id,
      recipientId: own ? asObject(event.recipient).id : undefined,
      messageId: body.mid,
      postId: event.post_id,
      commentId: event.comment_id,
      groupId: event.group_id,
      mediaId: mediaIdOf(body, asObject(attachment?.payload)),
    },
  };
}

function mediaIdOf({ reply_to }: JsonObject, { ig_post_media_id, reel_video_id, story_media_id }: JsonObject): unknown {
  return ig_post_media_id ?? reel_video_id ?? story_media_id ?? asObject(asObject(reply_to).story).id;
}

const MEDIA = new Set<unknown>(['image', 'video', 'audio', 'file']);
const FEATURES = terms({
  page_publish: 'being published',
  page_read_only: 'posting',
  page_messaging: 'sending messages',
  page_messaging_api: 'sending messages through apps',
});
const SCALES = new Map<unknown, string>([
  ['csat', 'satisfaction: # of 5'],
  ['nps', 'would recommend: # of 10'],
  ['ces', 'ease: # of 7'],
]);

/** An appointment's start, in its own time zone. */
function slot(value: unknown): string | undefined {
  const { start_time, timezone } = asObject(value);
  const time = toMilliseconds(start_time);
  const timeZone = asText(timezone);
  if (time === undefined || timeZone === undefined) return undefined;
  try {
    return new Date(time).toLocaleString('en-GB', { dateStyle: 'long', timeStyle: 'short', timeZone });
  } catch {
    return undefined;
  }
}

export const MESSENGER_FORMATS: Record<string, Format> = {
  slot,
  sent: terms(
    {
      image: 'sent a photo',
      video: 'sent a video',
      audio: 'sent an audio message',
      file: 'sent a file',
      location: 'shared a location',
      share: 'shared a post',
      post: 'shared a post',
      ig_post: 'shared a post',
      media: 'shared a post',
      reel: 'shared a reel',
      ig_reel: 'shared a reel',
      story: 'shared a story',
      ig_story: 'shared a story',
      ephemeral: 'sent a photo or video that disappears',
      like_heart: 'sent a heart',
      template: 'sent a card',
    },
    () => undefined,
  ),
  /** Meta sends one sticker or share as two attachments, under its old type and its new one. */
  several(attachments) {
    const types = asArray(attachments).map((attachment) => asObject(attachment).type);
    if (types.length < 2 || !types.every((type) => MEDIA.has(type))) return undefined;
    return `${types.length} ${types.every((type) => type === 'image') ? 'photos' : 'attachments'}`;
  },
  answers: (list) =>
    listAnswers(
      asArray(list)
        .map(asObject)
        .map((one) => [one.question ?? one.key, one.answer ?? one.value]),
    ),
  imposed(restriction) {
    const { feature, status } = asObject(restriction);
    return asText(status)?.toLowerCase() === 'restricted' ? FEATURES(feature) : undefined;
  },
  source: terms(
    {
      ads: 'seeing your ad',
      shortlink: 'following your link',
      'short-url': 'following your link',
      igme: 'following your link',
      messenger_code: 'scanning your code',
      customer_chat_plugin: 'visiting your website',
    },
    () => undefined,
  ),
  score(question) {
    const { type, payload } = asObject(question);
    const score = toNumber(payload);
    return score === undefined ? undefined : SCALES.get(type)?.replace('#', String(score));
  },
  amount: (value) => money(toNumber(asObject(value).amount), asObject(value).currency),
};
