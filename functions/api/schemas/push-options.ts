// The members of a rule that native apps need. What a provider would refuse or misread is refused here.
import * as z from 'zod';
import { INTERRUPTION_LEVELS } from '../../../shared/push/channel.ts';
import { OWN_MEMBERS } from '../../../shared/push/payload.ts';
import { renderSample, template } from './templates.ts';

const MAX_DATA_KEYS = 10;
/** With the longest title and link, this still leaves a Web Push room for its body. */
const MAX_DATA_BYTES = 1024;
const FCM_KEYS = /^(from|message_type|collapse_key|notification|fcm_options)$|^(google|gcm)/i;

const identifier = z
  .string()
  .regex(/^[^\p{C}\s](?:[^\p{C}]{0,62}[^\p{C}\s])?$/u, 'must be an id of 1 to 64 characters, as your app has it');

const SOUND = 'must be "default", or the name of a sound file in your app, such as chime.caf';

function problemWithKey(key: string): string | undefined {
  if (FCM_KEYS.test(key)) return 'is a name that FCM keeps for itself';
  if (key === 'aps') return 'is a name that APNs keeps for itself';
  if (OWN_MEMBERS.includes(key)) return `is a name that a push has already; those are: ${OWN_MEMBERS.join(', ')}`;
  return /^[A-Za-z][\w.-]{0,39}$/.test(key) ? undefined : 'must be a letter, then up to 39 letters, digits or _ . -';
}

const data = z.record(z.string(), template('data')).superRefine((templates, context) => {
  const entries = Object.entries(templates);
  for (const [key] of entries) {
    const message = problemWithKey(key);
    if (message) context.addIssue({ code: 'custom', path: [key], message });
  }
  if (entries.length > MAX_DATA_KEYS)
    context.addIssue({ code: 'custom', message: `may have at most ${MAX_DATA_KEYS} members` });
  if (context.issues.length > 0) return;
  const bytes = Buffer.byteLength(JSON.stringify(entries.map(([key, source]) => [key, renderSample(source, 'data')])));
  if (bytes > MAX_DATA_BYTES) {
    const message = `comes to ${bytes} bytes for a sample push, and may have ${MAX_DATA_BYTES} of the push's 4 KB`;
    context.addIssue({ code: 'custom', message });
  }
});

export const pushOptionsShape = {
  sound: z
    .union([z.string().regex(/^\w[\w .-]{0,63}$/, SOUND), z.literal(false)], `${SOUND}, or false for none`)
    .optional(),
  android: z.strictObject({ channelId: identifier.optional(), dataOnly: z.boolean().optional() }).optional(),
  apns: z
    .strictObject({
      category: identifier.optional(),
      mutableContent: z.boolean().optional(),
      interruptionLevel: z.enum(INTERRUPTION_LEVELS).optional(),
    })
    .optional(),
  data: data.optional(),
};
