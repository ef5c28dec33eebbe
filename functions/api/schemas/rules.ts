import * as z from 'zod';
import { MAX_TEMPLATE_LENGTH, renderLiquid, variablesUsedBy } from '../../../shared/batching/liquid.ts';
import { MAX_LINK_LENGTH, type Subject, toLink, variablesOf } from '../../../shared/batching/render.ts';
import { MAX_TTL_SECONDS, type Rule } from '../../../shared/batching/rule.ts';
import { isTopic, KINDS } from '../../../shared/graph/change.ts';
import { MAX_BATCH_CHANGES, MAX_WINDOW_SECONDS } from '../../../shared/settings/settings.ts';
import { between } from '../input.ts';
import { toLocale } from './devices.ts';

const MAX_LOCALES = 50;

/** What a template is tried on when it is saved. */
export const SAMPLE_SUBJECT: Subject = {
  batchId: `${'0'.repeat(24)}-1`,
  topic: 'page:410000000000001',
  tallies: [
    {
      field: 'feed',
      kind: 'comment',
      count: 12,
      latest: [{ id: 'a', time: 1.79e12, from: 'Orla Venn', text: 'Lovely glaze' }],
    },
    {
      field: 'messages',
      kind: 'message',
      count: 3,
      latest: [{ id: 'b', time: 1.79e12, text: 'Two tickets for Friday' }],
    },
  ],
};

export const patternSchema = z
  .string()
  .refine(
    (pattern) => pattern === '*' || (isTopic(pattern) && !/\*./.test(pattern) && !/[^:]\*/.test(pattern)),
    'must look like page:410000000000001, page:* or *',
  );

function template(check = (_text: string): string | undefined => undefined): z.ZodString {
  const variables = variablesOf(SAMPLE_SUBJECT, { locale: 'en' });
  function problemWith(source: string): string | undefined {
    try {
      const unknown = variablesUsedBy(source).find((name) => !Object.hasOwn(variables, name));
      if (unknown) return `has no variable "${unknown}"; there are: ${Object.keys(variables).join(', ')}`;
      return check(renderLiquid(source, variables));
    } catch (error) {
      return `is not a working Liquid template: ${(error as Error).message}`;
    }
  }
  return z
    .string()
    .min(1, 'must not be empty; leave it out instead')
    .max(MAX_TEMPLATE_LENGTH, { abort: true })
    .superRefine((source, context) => {
      const message = problemWith(source);
      if (message) context.addIssue({ code: 'custom', message });
    });
}

const localeKey = (key: string): string | undefined => (key === 'default' ? key : toLocale(key));

const templates = z
  .record(z.string(), z.strictObject({ title: template().optional(), body: template().optional() }))
  .superRefine((byLocale, context) => {
    const keys = Object.keys(byLocale);
    if (keys.length > MAX_LOCALES)
      context.addIssue({ code: 'custom', message: `may have at most ${MAX_LOCALES} locales` });
    for (const key of keys.filter((key) => !localeKey(key))) {
      context.addIssue({ code: 'custom', path: [key], message: 'must be "default" or a locale such as de or pt-BR' });
    }
  })
  .overwrite((byLocale) =>
    Object.fromEntries(Object.entries(byLocale).map(([key, value]) => [localeKey(key) ?? key, value])),
  );

export const ruleShape = {
  windowSeconds: between(0, MAX_WINDOW_SECONDS).optional(),
  maxWindowSeconds: between(1, MAX_WINDOW_SECONDS).optional(),
  maxChanges: between(1, MAX_BATCH_CHANGES).optional(),
  firstAtOnce: z.boolean().optional(),
  urgentKinds: z.array(z.enum(KINDS)).max(KINDS.length).optional(),
  priority: z.enum(['high', 'normal']).optional(),
  ttlSeconds: between(10, MAX_TTL_SECONDS).optional(),
  link: template((text) =>
    toLink(text)
      ? undefined
      : `must give an address such as https://example.com/inbox, of at most ${MAX_LINK_LENGTH} characters`,
  ).optional(),
  templates: templates.optional(),
  private: z.boolean().optional(),
};

/** `pattern` is allowed and ignored, so that a rule can be saved as it was read. */
export const ruleSchema: z.ZodType<Rule> = z
  .strictObject({ ...ruleShape, pattern: z.string().optional() })
  .refine(
    ({ windowSeconds = Number.POSITIVE_INFINITY, maxWindowSeconds }) =>
      maxWindowSeconds === undefined || maxWindowSeconds >= windowSeconds,
    {
      path: ['maxWindowSeconds'],
      message: 'needs a windowSeconds that is no longer than it',
    },
  )
  .transform(({ pattern: _pattern, ...rule }) => rule);
