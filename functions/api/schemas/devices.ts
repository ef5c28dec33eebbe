import { ECDH } from 'node:crypto';
import * as z from 'zod';
import { KINDS } from '../../../shared/callbacks/change.ts';
import { cleanFields } from '../../../shared/input/fields.ts';
import { readLocale } from '../../../shared/input/locale.ts';
import type { Registration } from '../../../shared/push/channel.ts';
import { allowedEndpoint } from '../../../shared/push/endpoints.ts';
import { EXPO_TOKEN } from '../../../shared/push/expo.ts';
import type { Filter } from '../../../shared/rules/filter.ts';
import type { PreferenceChanges, Preferences } from '../../../shared/store/audiences/device.ts';
import { readWith } from '../../common/checks.ts';
import { scheduleShape } from './schedules.ts';

export const deviceIdSchema = z
  .string()
  .regex(/^[\w.:@~=+-]{1,128}$/, 'must be 1 to 128 letters, digits or _ . : @ ~ = + -');

export const subjectIdSchema = z.string().min(1, 'must not be empty').max(128);

export const names = <T extends z.ZodType>(item: T) =>
  z.array(item).min(1, 'must not be empty; leave it out instead').max(50);

export const filterSchema: z.ZodType<Filter> = z.strictObject({
  kinds: names(z.enum(['*', ...KINDS])).optional(),
  fields: names(z.string().min(1).max(128)).overwrite(cleanFields).max(50).optional(),
});

/** Takes base64 with either alphabet, padded or not, and gives base64url. */
function key(fits: (bytes: Buffer) => boolean, message: string): z.ZodType<string> {
  return z
    .string()
    .refine((text) => /^[\w+/-]+={0,2}$/.test(text) && fits(Buffer.from(text, 'base64')), message)
    .transform((text) => Buffer.from(text, 'base64').toString('base64url'));
}

function isPublicKey(bytes: Buffer): boolean {
  try {
    return bytes.equals(ECDH.convertKey(bytes, 'prime256v1') as Buffer) && bytes.length === 65;
  } catch {
    return false;
  }
}

const fcmAddress = z
  .string()
  .trim()
  .regex(/^[!-~]{1,4096}$/, 'must be as the Firebase SDK gave it');

export const localeSchema = readWith(readLocale);

const preferences = {
  ...scheduleShape,
  locale: localeSchema.nullish(),
  preview: z.boolean().nullish(),
  badge: z.boolean().nullish(),
};

/** The members of a device, or of a registration's body, that are preferences. */
export function preferencesIn<T extends PreferenceChanges>(whole: T): Pick<T, keyof Preferences> {
  const { locale, timeZone, quietHours, digest, preview, badge } = whole;
  return { locale, timeZone, quietHours, digest, preview, badge };
}

/** A registration's body without its preferences. */
export function registrationIn(body: Registration & PreferenceChanges): Registration {
  return Object.fromEntries(Object.entries(body).filter(([name]) => !(name in preferences))) as unknown as Registration;
}

/** Xcode and older versions of iOS print a token in groups, between angle brackets. */
const apnsToken = z
  .string()
  .overwrite((text) =>
    text
      .replace(/\s/g, '')
      .replace(/^<(.*)>$/, '$1')
      .toLowerCase(),
  )
  .regex(/^([0-9a-f]{2}){16,200}$/, 'must be the device token in hex');

export const preferencesSchema: z.ZodType<PreferenceChanges> = z.strictObject(preferences);

/** With the API key, `subject` says whose device it is. */
type Body = Registration & PreferenceChanges & { subject?: string };

/** A webhook has no preferences and no subject. Its URL is checked by the route, which may have to look it up. */
const webhook = z.strictObject({ channel: z.literal('webhook'), url: z.string().trim().max(2048) });

export const registrationSchema = (extraOrigins: string[]): z.ZodType<Body> =>
  z.discriminatedUnion(
    'channel',
    [...pushSchemas(extraOrigins), webhook],
    'must be "webpush", "fcm", "apns", "expo" or "webhook"',
  );

/** The registration of a person's device, which is any but a webhook. */
export const pushRegistrationSchema = (extraOrigins: string[]): z.ZodType<Body> =>
  z.discriminatedUnion('channel', pushSchemas(extraOrigins), 'must be "webpush", "fcm", "apns" or "expo"');

function pushSchemas(extraOrigins: string[]) {
  const common = { ...preferences, subject: subjectIdSchema.optional() };
  const webPush = z.strictObject({
    ...common,
    channel: z.literal('webpush'),
    subscription: z.object({
      endpoint: z
        .string()
        .max(2048)
        .refine(
          (endpoint) => allowedEndpoint(endpoint, extraOrigins),
          "must be the https address of a browser's push service; allow another with GRAPHPUSH_WEBPUSH_EXTRA_ORIGINS",
        ),
      keys: z.object({
        p256dh: key(isPublicKey, 'must be a P-256 public key of 65 bytes, in base64url'),
        auth: key((bytes) => bytes.length === 16, 'must be 16 bytes, in base64url'),
      }),
    }),
  });
  const fcm = z
    .strictObject({
      ...common,
      channel: z.literal('fcm'),
      token: fcmAddress.optional(),
      fid: fcmAddress.optional(),
    })
    .refine(({ token, fid }) => (token === undefined) !== (fid === undefined), 'needs either "token" or "fid"');
  const apns = z.strictObject({
    ...common,
    channel: z.literal('apns'),
    token: apnsToken,
    environment: z.enum(['production', 'sandbox']).default('production'),
  });
  const expo = z.strictObject({
    ...common,
    channel: z.literal('expo'),
    token: z.string().trim().regex(EXPO_TOKEN, "must be Expo's push token, as in ExponentPushToken[…]"),
  });
  return [webPush, fcm, apns, expo] as const;
}
