// What the pairing routes take.
import * as z from 'zod';
import { between, topicSchema } from '../input.ts';
import { registrationSchema } from './devices.ts';

const code = z.string().max(100);

export const newPairingSchema = z.strictObject({
  topics: z.array(topicSchema).min(1).max(50),
  ttlSeconds: between(1, 3600).default(120),
});

/** The code of a pairing link or of a console link. */
export const codeSchema = z.strictObject({ code });

export const redemptionSchema = (extraOrigins: string[]) =>
  z.strictObject({ code, device: registrationSchema(extraOrigins) });
