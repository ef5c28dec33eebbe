import { withOnePreview } from '../../../shared/batching/kind-counts.ts';
import { idOf, objectOf } from '../../../shared/callbacks/change.ts';
import { SAMPLE_IDS } from '../../../shared/samples/samples.ts';
import { Batches } from '../../../shared/store/batches/batches.ts';
import { nameOf, TopicNames } from '../../../shared/store/topics/topic-names.ts';
import { type BatchContents, createRenderer } from '../../../shared/templates/render.ts';
import type { ApiParts } from '../parts.ts';
import { sampleCountsOf, sampleNameOf } from '../preview-samples.ts';
import { type Route, route } from '../route.ts';
import { previewQuery } from '../schemas/previews.ts';
import * as responses from '../schemas/responses.ts';
import { ruleSchema } from '../schemas/rules.ts';
import { SAMPLE_BATCH } from '../schemas/templates.ts';

const SAMPLE_ID_OF = new Map(Object.entries(SAMPLE_IDS));

export function previewRoutes({ context }: ApiParts): Route[] {
  const names = new TopicNames(context);
  const batches = new Batches(context);

  /** A rule for one topic is shown with that topic's real name, and a rule for an object with a made-up account. */
  async function accountOf(pattern: string): Promise<Pick<BatchContents, 'topic' | 'name'>> {
    if (idOf(pattern) === '*') {
      const object = objectOf(pattern);
      return { topic: `${object}:${SAMPLE_ID_OF.get(object) ?? 1}`, name: sampleNameOf(object) };
    }
    return { topic: pattern, name: nameOf(await names.get(pattern)) ?? (await batches.next(pattern)).accountName };
  }

  async function subjectOf(pattern: string | undefined): Promise<BatchContents> {
    if (pattern === undefined) return SAMPLE_BATCH;
    const account = await accountOf(pattern === '*' ? 'page:*' : pattern);
    const kindCounts = sampleCountsOf(account.topic, context.clock.now());
    return { batchId: SAMPLE_BATCH.batchId, ...account, kindCounts };
  }

  return [
    route({
      method: 'POST',
      path: '/v1/previews',
      summary: 'Show what a rule would make of one sample change, and of several. The pattern chooses the samples',
      access: 'key',
      query: previewQuery,
      body: ruleSchema,
      response: responses.preview,
      async handle({ body, query: { pattern, locale } }) {
        const render = createRenderer(body);
        const subject = await subjectOf(pattern);
        const single = withOnePreview(subject.kindCounts.slice(0, 1)).map((kindCount) => ({ ...kindCount, count: 1 }));
        return { one: render({ ...subject, kindCounts: single }, { locale }), several: render(subject, { locale }) };
      },
    }),
  ];
}
