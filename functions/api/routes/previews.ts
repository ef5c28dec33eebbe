import { withOnePreview } from '../../../shared/batching/kind-counts.ts';
import { createRenderer } from '../../../shared/templates/render.ts';
import { type Route, route } from '../route.ts';
import { localeSchema } from '../schemas/devices.ts';
import * as responses from '../schemas/responses.ts';
import { ruleSchema } from '../schemas/rules.ts';
import { SAMPLE_SUBJECT } from '../schemas/templates.ts';

export function previewRoutes(): Route[] {
  return [
    route({
      method: 'POST',
      path: '/v1/previews',
      summary: 'Show what a rule would make of one sample change, and of several',
      access: 'key',
      query: { locale: localeSchema.optional() },
      body: ruleSchema,
      response: responses.preview,
      async handle({ body, query }) {
        const render = createRenderer(body);
        const single = withOnePreview(SAMPLE_SUBJECT.kindCounts.slice(0, 1)).map((kindCount) => ({
          ...kindCount,
          count: 1,
        }));
        return {
          one: render({ ...SAMPLE_SUBJECT, kindCounts: single }, query),
          several: render(SAMPLE_SUBJECT, query),
        };
      },
    }),
  ];
}
