import * as z from 'zod';
import { keyPosition, paging } from '../input.ts';

const MAX_QUERY_LENGTH = 300;

/**
 * Where the search goes on in the list of named topics and in that of devices. A list that has ended has no position.
 */
const position = z.strictObject({ names: keyPosition.optional(), devices: keyPosition.optional() });

export type SearchPosition = z.output<typeof position>;

export const searchQuery = {
  q: z
    .string()
    .trim()
    .min(1, 'must not be empty')
    .max(MAX_QUERY_LENGTH, `must have at most ${MAX_QUERY_LENGTH} characters`),
  ...paging(position),
};
