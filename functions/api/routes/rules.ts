import * as z from 'zod';
import { withOnePreview } from '../../../shared/batching/tally.ts';
import { Rules } from '../../../shared/store/topics/rules.ts';
import { createRenderer } from '../../../shared/templates/render.ts';
import { found, listBody, paging } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import { localeSchema } from '../schemas/devices.ts';
import * as responses from '../schemas/responses.ts';
import { patternSchema, ruleSchema } from '../schemas/rules.ts';
import { SAMPLE_SUBJECT } from '../schemas/templates.ts';

export function ruleRoutes({ context }: ApiParts): Route[] {
  const rules = new Rules(context);
  const one = { path: '/v1/rules/{pattern}', access: 'key', params: { pattern: patternSchema } } as const;

  return [
    route({
      method: 'GET',
      path: '/v1/rules',
      summary: 'List rules, by pattern',
      access: 'key',
      query: paging(patternSchema),
      response: responses.listOf(responses.rule),
      handle: async ({ query }) => listBody(await rules.list(query.limit, query.cursor)),
    }),
    route({
      ...one,
      method: 'PUT',
      summary: 'Save a rule',
      body: ruleSchema,
      response: responses.rule,
      async handle({ params: { pattern }, body }) {
        await rules.put(pattern, body);
        return { pattern, ...body };
      },
    }),
    route({
      ...one,
      method: 'GET',
      summary: 'Show a rule',
      response: responses.rule,
      handle: async ({ params }) => found(await rules.get(params.pattern), 'There is no rule with this very pattern.'),
    }),
    route({ ...one, method: 'DELETE', summary: 'Delete a rule', handle: ({ params }) => rules.delete(params.pattern) }),
    route({
      method: 'POST',
      path: '/v1/previews',
      summary: 'Show what a rule would make of one sample change, and of several',
      access: 'key',
      query: { locale: localeSchema.optional() },
      body: ruleSchema,
      response: z.object({ one: responses.notification, several: responses.notification }),
      async handle({ body, query }) {
        const render = createRenderer(body);
        const single = withOnePreview(SAMPLE_SUBJECT.tallies.slice(0, 1)).map((tally) => ({ ...tally, count: 1 }));
        return { one: render({ ...SAMPLE_SUBJECT, tallies: single }, query), several: render(SAMPLE_SUBJECT, query) };
      },
    }),
  ];
}
