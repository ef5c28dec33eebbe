import { describe, expect, test } from 'vitest';
import { ruleSchema } from '../../functions/api/schemas/rules.ts';
import { SAMPLE_BATCH } from '../../functions/api/schemas/templates.ts';
import { templateFor } from '../../shared/templates/locales.ts';
import { createRenderer } from '../../shared/templates/render.ts';

const ruleOf = (body) => ({ templates: { default: { body } } });
const problemsWith = (rule) => ruleSchema.safeParse(rule).error?.issues.map(({ message }) => message) ?? [];

const DOUBLING = [
  '{% capture s %}xxxxxxxx{% endcapture %}{% for i in (1..25) %}{% capture s %}{{ s }}{{ s }}{% endcapture %}{% endfor %}{{ s }}',
  '{% capture s %}xxxxxxxx{% endcapture %}{% for i in (1..25) %}{% capture s %}{% echo s %}{% cycle s %}{% endcapture %}{% endfor %}{{ s | size }}',
  '{% assign a = "x" | split: "" %}{% for i in (1..40) %}{% assign a = a | push: a %}{% endfor %}{{ a }}',
  '{% capture s %}{% for i in (1..900) %}xxxxxxxxxx{% endfor %}{% endcapture %}{% for i in (1..900) %}{{ s }}{% endfor %}',
];

describe('saving a template', () => {
  test.each([
    ['{{ counts.comments }}', /no "counts\.comments"; counts has: message, comment,/],
    ['{{ counts["comments"] }}', /no "counts\.comments"/],
    ['{{ latest[0].name }}', /no "latest\[0\]\.name"; latest\[0\] has: id, time, from,/],
    ['{{ latest.first.ref.postID }}', /no "latest\.first\.ref\.postID"/],
    ['{{ latest.from }}', /write latest\[0\]\.from/],
    ['{{ latest.length }}', /write latest\.size/],
    ['{{ fields.Feed }}', /write fields\.feed/],
    ['{{ topic.name }}', /topic has no members/],
    ['{{ default.text }}', /default has: title, body/],
    ['Hi{% if count > 999 %}{{ latest[2].author }}{% endif %}', /latest\[2\]\.author/],
    ['Hi{% if counts.leads > 0 %}!{% endif %}', /counts\.leads/],
    ['{{ name | default: latest[0].sender }}', /latest\[0\]\.sender/],
    ['{% for c in latest %}{{ c.name }}{% endfor %}', /no "c\.name"/],
    ['{% assign c = latest | first %}{{ c.name }}', /no "c\.name"/],
    ['{% liquid\nassign c = latest[0]\necho c.name %}', /no "c\.name"/],
    ['{{ latest | map: "name" | join: ", " }}', /latest\[0\]\.name/],
    ['{{ latest[0] }}', /whole list or object/],
    ['{{ cuont }}', /no variable "cuont"/],
    ...DOUBLING.map((template) => [template, /limit exceeded/]),
  ])('%s is refused', (template, cause) => {
    expect(problemsWith(ruleOf(template))).toEqual([expect.stringMatching(cause)]);
  });

  test.each([
    '{{ counts.comment }} {{ fields.feed }} {{ fields.a_new_field }} {{ latest.size }} {{ name.size }}',
    '{{ latest.last.ref.url }} {{ latest[-1].from }} {{ latest[5].text }} {{ default.body }} {{ locale }}',
    '{% for c in latest limit: 2 %}{{ forloop.index }} {{ c.from }} {{ counts[c.kind] }}{% endfor %}',
    '{% for pair in counts %}{{ pair[0] }} {{ pair.last }}{% endfor %}{% for i in (1..count) %}{{ i }}{% endfor %}',
    '{% assign c = latest | where: "kind", "comment" | first %}{{ c.from }}{% assign c = counts %}{{ c.lead }}',
    '{% assign groups = latest | group_by: "kind" %}{% for g in groups %}{{ g.name }} {{ g.items[0].from }}{% endfor %}',
    '{% assign name = latest[0] %}{{ name.from }} {% assign words = default.body | split: " " %}{{ words[0] }}',
    '{% assign none = nil %}{% assign n = 3 %}{{ latest | map: "ref.url" | first }}{% increment seen %}{{ n }}',
    '{% comment %}{{ counts.comments }}{% endcomment %}{% raw %}{{ latest.name }}{% endraw %}',
  ])('%s is taken', (template) => {
    expect(problemsWith(ruleOf(template))).toEqual([]);
  });

  test('a link and a data member are checked in the same way', () => {
    const link = 'https://example.com/{{ latest[0].ref.post }}';
    expect(problemsWith({ link, data: { who: '{{ latest[0].name }}' } })).toHaveLength(2);
  });

  test('two spellings of one locale are refused', () => {
    expect(problemsWith({ templates: { de_CH: {}, 'de-ch': {}, de: {} } })).toEqual([
      'is the same locale as "de_CH". Keep one of them',
    ]);
  });
});

describe('a rule that was stored before these checks', () => {
  test('goes on as it did', () => {
    const rule = ruleOf('{{ counts.comments }} comments, last from {{ latest[0].name }}');
    expect(createRenderer(rule)(SAMPLE_BATCH, {}).body).toBe('comments, last from');
  });

  test.each(DOUBLING)('gets the default text for %s', (template) => {
    expect(createRenderer(ruleOf(template))(SAMPLE_BATCH, {})).toMatchObject({
      body: '12 comments and 3 messages',
      note: expect.stringContaining('ran over its limits'),
    });
  });
});

test.each([
  ['de-CH', 'de de-CH', 'de-CH'],
  ['de-AT', 'de de-CH', 'de'],
  ['de-AT', 'de-CH', 'default'],
  ['de', 'de-CH', 'default'],
  ['zh-Hant-TW', 'zh zh-TW', 'zh-TW'],
  ['zh-TW', 'zh zh-Hant', 'zh-Hant'],
  ['zh-HK', 'zh zh-CN zh-TW', 'zh-TW'],
  ['zh-Hant-HK', 'zh-Hant zh-HK zh-TW', 'zh-HK'],
  ['zh-Hans-TW', 'zh zh-TW', 'zh'],
  ['zh-Hans-US', 'zh-CN zh-TW', 'zh-CN'],
  ['zh-Hant-TW', 'zh zh-CN', 'zh'],
  ['zh-CN', 'zh-TW', 'default'],
  ['zh-SG', 'zh-CN zh-TW', 'zh-CN'],
  ['es-MX', 'es es-419', 'es-419'],
  ['es-ES', 'es es-419', 'es'],
  ['nb-NO', 'no', 'no'],
  ['nb-NO', 'no nb', 'nb'],
  ['no', 'no nb', 'no'],
  ['sr-Latn-RS', 'sr-RS sr-Latn', 'sr-Latn'],
  ['ca-ES-valencia', 'ca-ES ca-ES-valencia', 'ca-ES-valencia'],
  ['ca-ES', 'ca ca-ES-valencia', 'ca'],
  [undefined, 'de', 'default'],
])('a device in %s, with templates for %s, gets %s', (locale, tags, expected) => {
  const templates = Object.fromEntries([...tags.split(' '), 'default'].map((tag) => [tag, { body: tag }]));
  expect(templateFor(templates, locale).body).toBe(expected);
});
