// What the pairing routes take.
import * as z from 'zod';
import { between, topicsSchema } from '../input.ts';
import { deviceIdSchema, pushRegistrationSchema, subjectIdSchema } from './devices.ts';

const code = z.string().max(100);

export const newPairingSchema = z.strictObject({
  topics: topicsSchema(50).optional(),
  subject: subjectIdSchema.optional(),
  inbox: z.boolean().optional(),
  ttlSeconds: between(1, 3600).default(120),
});

export const pairedDeviceSchema = z.strictObject({ deviceId: deviceIdSchema, secret: code });

/** The code of a pairing link or of a console link. */
export const codeSchema = z.strictObject({ code });

/** A link with an inbox can be used without a `device`, by a browser that does not want pushes or cannot get them. */
export const redemptionSchema = (extraOrigins: string[]) =>
  z.strictObject({ code, device: pushRegistrationSchema(extraOrigins).optional() });
