// The types of the API's requests and answers. They come from the schemas that the API itself uses, so a change there
// that breaks a page fails the type check. Only types are imported, which keeps zod out of the browser.
import type * as z from 'zod';
import type * as client from '../../client/index.ts';
import type { testEventSchema } from '../../functions/api/routes/operations.ts';
import type { filterSchema, preferencesSchema } from '../../functions/api/schemas/devices.ts';
import type {
  codeSchema,
  newPairingSchema,
  pairedDeviceSchema,
  redemptionSchema,
} from '../../functions/api/schemas/pairing.ts';
import type { previewQuery } from '../../functions/api/schemas/previews.ts';
import type * as responses from '../../functions/api/schemas/responses.ts';
import type { ruleSchema } from '../../functions/api/schemas/rules.ts';
import type { subjectPreferencesSchema, subjectSchema } from '../../functions/api/schemas/subjects.ts';
import type { namingSchema } from '../../functions/api/schemas/topics.ts';

/** An answer, by the name of its schema in functions/api/schemas/responses.ts. */
export type Reply<Name extends keyof typeof responses> = z.output<(typeof responses)[Name]>;

/** One page of a list. */
export type List<Item> = z.output<ReturnType<typeof responses.listOf<z.ZodType<Item>>>>;

export type PreviewQuery = z.input<z.ZodObject<typeof previewQuery>>;

/** The bodies of requests. */
export interface Bodies {
  code: z.input<typeof codeSchema>;
  filter: z.output<typeof filterSchema>;
  naming: z.input<typeof namingSchema>;
  newPairing: z.input<typeof newPairingSchema>;
  pairedDevice: z.input<typeof pairedDeviceSchema>;
  preferences: z.output<typeof preferencesSchema>;
  redemption: z.output<ReturnType<typeof redemptionSchema>>;
  rule: z.output<typeof ruleSchema>;
  subject: z.output<typeof subjectSchema>;
  subjectPreferences: z.output<typeof subjectPreferencesSchema>;
  testEvent: z.input<typeof testEventSchema>;
}

type Fits<Answer extends Promised, Promised> = Answer;

/** graphpush/client spells out its own types. This fails to compile if an answer no longer fits one of them. */
export type ClientAnswers = [
  Fits<Reply<'device'>, client.Device>,
  Fits<List<Reply<'inboxItem'>>, client.InboxPage>,
  Fits<Reply<'me'>, client.Me>,
  Fits<Reply<'unread'>, client.Unread>,
];
