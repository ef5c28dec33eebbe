import { ECDH } from 'node:crypto';
import * as z from 'zod';
import type { Filter } from '../../shared/batching/filter.ts';
import { KINDS } from '../../shared/graph/change.ts';
import type { Registration } from '../../shared/push/channel.ts';
import { allowedEndpoint } from '../../shared/push/endpoints.ts';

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

export function registrationSchema(extraOrigins: string[]): z.ZodType<Registration> {
  const webPush = z.strictObject({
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
    .strictObject({ channel: z.literal('fcm'), token: fcmAddress.optional(), fid: fcmAddress.optional() })
    .refine(({ token, fid }) => (token === undefined) !== (fid === undefined), 'needs either "token" or "fid"');
  const apns = z.strictObject({
    channel: z.literal('apns'),
    token: z
      .string()
      .trim()
      .toLowerCase()
      .regex(/^([0-9a-f]{2}){16,200}$/, 'must be the device token in hex'),
    environment: z.enum(['production', 'sandbox']).default('production'),
  });
  return z.discriminatedUnion('channel', [webPush, fcm, apns], 'must be "webpush", "fcm" or "apns"');
}
