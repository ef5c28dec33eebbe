// Whatever is wrong with a value, the words only get plainer.
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { countByKind } from '../../../shared/batching/kind-counts.ts';
import { SAMPLE_NAMES, sample } from '../../../shared/samples/samples.ts';
import { createRenderer } from '../../../shared/templates/render.ts';
import { BODIES } from '../../support/bodies.ts';
import { read } from '../../support/changes.ts';
import { AWKWARD, damaged, holds } from '../../support/damage.ts';

const DOCUMENTS = [
  ...SAMPLE_NAMES.map((name) => sample(name, { time: 1.8e12, text: 'Hello' }).body.replace(/9\d{14}/g, '9')),
  ...Object.values(BODIES).flatMap((rows) => rows.map(([body]) => JSON.stringify(body))),
];
const WRONG = fc.constantFrom(
  ...AWKWARD,
  undefined,
  true,
  false,
  0,
  1.5,
  8.64e15,
  {},
  [],
  [null],
  { a: { b: 1 } },
  ' ',
  'x'.repeat(5000),
);
const mutated = fc.oneof(...DOCUMENTS.map((document) => damaged(document, WRONG)));

const EVERYTHING = '{{ latest | json }} {{ default | json }}';
const RULE = { templates: { de: { title: EVERYTHING, body: EVERYTHING } }, data: { all: EVERYTHING } };

function pushesOf(body, rule) {
  const render = createRenderer(rule);
  return read(body).changes.flatMap((change) => {
    const subject = (count) => ({
      batchId: 'b',
      topic: change.topic,
      kindCounts: countByKind([change]).map((one) => ({ ...one, count })),
    });
    return [render(subject(1), {}), render(subject(2), { preview: true }), render(subject(1), { locale: 'de' })];
  });
}

test('a value of another type, or a missing one, gives words for a person', () =>
  holds(mutated, (body) => {
    for (const { title, body: text, latest } of pushesOf(body, {})) {
      expect(text).toMatch(/\S/);
      expect(text.length).toBeLessThan(1500);
      expect(text.isWellFormed()).toBe(true);
      expect(`${title} ${text} ${Object.values(latest.ref)}`).not.toMatch(
        /undefined|null|NaN|Infinity|Invalid Date|object Object|[{}[\]]/,
      );
    }
  }));

test('under a private rule, what was written is in no part of a push', async () => {
  const leaks = (body, rule) => JSON.stringify(pushesOf(body, rule)).includes('Hello');
  const rule = { ...RULE, private: true, link: 'https://example.com/?q={{ latest[0].summary }}{{ latest[0].text }}' };
  const worded = DOCUMENTS.filter((body) => leaks(body, RULE));
  expect(worded.length).toBeGreaterThan(40);
  expect(worded.filter((body) => leaks(body, rule))).toEqual([]);
  await holds(mutated, (body) => expect(leaks(body, rule)).toBe(false));
});
