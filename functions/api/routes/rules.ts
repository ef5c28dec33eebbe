import { Rules } from '../../../shared/store/topics/rules.ts';
import { found, listBody, paging } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { patternSchema, ruleSchema } from '../schemas/rules.ts';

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
  ];
}
