import { ECDH } from 'node:crypto';
import * as z from 'zod';
import type { Filter } from '../../../shared/batching/filter.ts';
import { KINDS } from '../../../shared/callbacks/change.ts';
import type { Registration } from '../../../shared/push/channel.ts';
import { allowedEndpoint } from '../../../shared/push/endpoints.ts';
import type { PreferenceChanges } from '../../../shared/store/audiences/devices.ts';

export const deviceIdSchema = z
  .string()
  .regex(/^[\w.:@~=+-]{1,128}$/, 'must be 1 to 128 letters, digits or _ . : @ ~ = + -');

const names = <T extends z.ZodType>(item: T) => z.array(item).min(1, 'must not be empty; leave it out instead').max(50);

export const filterSchema: z.ZodType<Filter> = z.strictObject({
  kinds: names(z.enum(['*', ...KINDS])).optional(),
  fields: names(z.string().min(1).max(128)).optional(),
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

/** A BCP 47 tag in its usual spelling. Takes Android's and iOS's `pt_BR` too. */
export function toLocale(text: string): string | undefined {
  try {
    return /^[a-z]{2,3}([-_][\w-]{2,60})?$/i.test(text)
      ? new Intl.Locale(text.replaceAll('_', '-')).baseName
      : undefined;
  } catch {
    return undefined;
  }
}

function isTimeZone(timeZone: string): boolean {
  try {
    return new Intl.DateTimeFormat('en', { timeZone }) !== undefined;
  } catch {
    return false;
  }
}

const time = z.string().regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'must be a time from 00:00 to 23:59');

export const localeSchema = z
  .string()
  .refine(toLocale, 'must be a locale such as de or pt-BR')
  .overwrite((text) => toLocale(text) ?? text);

const preferences = {
  locale: localeSchema.nullish(),
  timeZone: z.string().refine(isTimeZone, 'must be a time zone such as Europe/Berlin').nullish(),
  quietHours: z
    .strictObject({ start: time, end: time })
    .refine(({ start, end }) => start !== end, 'must end at another time than they start')
    .nullish(),
  preview: z.boolean().nullish(),
};

/** Quiet hours in a guessed zone would wake people up. */
function withZone<T extends z.ZodType<PreferenceChanges>>(schema: T): T {
  return schema
    .refine(({ quietHours, timeZone }) => !quietHours || timeZone, {
      path: ['timeZone'],
      message: 'must be given with quietHours',
    })
    .refine(({ quietHours, timeZone }) => timeZone !== null || quietHours === null, {
      path: ['quietHours'],
      message: 'must be null as well, to remove the timeZone',
    });
}

export const preferencesSchema: z.ZodType<PreferenceChanges> = withZone(z.strictObject(preferences));

export function registrationSchema(extraOrigins: string[]): z.ZodType<Registration & PreferenceChanges> {
  const webPush = z.strictObject({
    ...preferences,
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
      ...preferences,
      channel: z.literal('fcm'),
      token: fcmAddress.optional(),
      fid: fcmAddress.optional(),
    })
    .refine(({ token, fid }) => (token === undefined) !== (fid === undefined), 'needs either "token" or "fid"');
  const apns = z.strictObject({
    ...preferences,
    channel: z.literal('apns'),
    token: z
      .string()
      .trim()
      .toLowerCase()
      .regex(/^([0-9a-f]{2}){16,200}$/, 'must be the device token in hex'),
    environment: z.enum(['production', 'sandbox']).default('production'),
  });
  return withZone(z.discriminatedUnion('channel', [webPush, fcm, apns], 'must be "webpush", "fcm" or "apns"'));
}
