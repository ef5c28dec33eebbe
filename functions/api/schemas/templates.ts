import * as z from 'zod';
import type { Ref } from '../../../shared/callbacks/ref.ts';
import {
  MAX_TEMPLATE_LENGTH,
  type Purpose,
  renderLiquid,
  unknownNameIn,
} from '../../../shared/templates/liquid/liquid.ts';
import { BY_FIELD } from '../../../shared/templates/liquid/variables.ts';
import { type BatchContents, variablesOf } from '../../../shared/templates/render.ts';

/** A ref with every member. No real change has them all, but a template may use any one of them. */
const SAMPLE_REF: Required<Ref> = {
  senderId: '7400000000000011',
  recipientId: '410000000000001',
  messageId: 'm_900000000000001',
  postId: '410000000000001_900000000000002',
  commentId: '900000000000002_900000000000003',
  mediaId: '900000000000004',
  leadId: '900000000000005',
  phoneNumberId: '630000000000001',
  groupId: '900000000000006',
  url: 'https://www.facebook.com/410000000000001/posts/900000000000002',
};

/** What a template is tried on when it is saved. */
export const SAMPLE_BATCH: BatchContents = {
  batchId: `${'0'.repeat(24)}-1`,
  topic: 'page:410000000000001',
  name: 'Harbour Pottery',
  kindCounts: [
    {
      field: 'feed',
      kind: 'comment',
      count: 12,
      latest: [{ id: 'a', time: 1.79e12, from: 'Orla Venn', text: 'Lovely glaze', ref: SAMPLE_REF }],
    },
    {
      field: 'messages',
      kind: 'message',
      count: 3,
      latest: [{ id: 'b', time: 1.79e12 - 1000, text: 'Two tickets for Friday', ref: SAMPLE_REF }],
    },
  ],
};

/** Runs a template on the sample, and throws if it does not work. */
export function renderSample(source: string, purpose: Purpose): string {
  return renderLiquid(source, variablesOf(SAMPLE_BATCH, { locale: 'en' }, purpose), purpose);
}

/** A Liquid template that works on the sample. `check` says what is wrong with its result, if anything. */
export function template(purpose: Purpose, check = (_text: string): string | undefined => undefined): z.ZodString {
  const known = { ...variablesOf(SAMPLE_BATCH, {}, purpose), fields: BY_FIELD };
  function problemWith(source: string): string | undefined {
    try {
      const unknown = unknownNameIn(source, known);
      if (unknown) return unknown;
      const text = renderSample(source, purpose);
      if (/\[object( |%20)Object\]/.test(text))
        return 'writes a whole list or object; name a member, such as latest[0].text';
      return check(text);
    } catch (error) {
      return `is not a working Liquid template: ${(error as Error).message}`;
    }
  }
  return z
    .string('must be a text')
    .min(1, 'must not be empty; leave it out instead')
    .max(MAX_TEMPLATE_LENGTH, { abort: true })
    .superRefine((source, context) => {
      const message = problemWith(source);
      if (message) context.addIssue({ code: 'custom', message });
    });
}
