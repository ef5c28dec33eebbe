import * as z from 'zod';
import { MAX_NAME_LENGTH } from '../../../shared/wording/wording.ts';

const nameSchema = z
  .string('must be a text, or null to take the name away')
  .trim()
  .regex(/[^\s\p{Cf}]/u, 'must not be empty; null takes the name away')
  .max(MAX_NAME_LENGTH, `must have at most ${MAX_NAME_LENGTH} characters`)
  .refine((name) => name.isWellFormed() && !/[\p{Cc}\u2028\u2029]/u.test(name), 'must be one line of text');

export const namingSchema = z.strictObject({ name: nameSchema.nullable() });
