import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { countByKind } from '../../shared/batching/kind-counts.ts';
import { sample } from '../../shared/samples/samples.ts';
import { createRenderer } from '../../shared/templates/render.ts';
import { read } from '../support/changes.ts';
import { holds } from '../support/damage.ts';

function render(rule, words = {}, name = undefined) {
  const { changes } = read(sample('page.reply', { id: '1', ...words }).body);
  return createRenderer(rule)({ batchId: 'b', topic: 'page:1', name, kindCounts: countByKind(changes) }, {});
}
const bodyOf = (body, words) => render({ templates: { default: { body } } }, words).body;

describe('links', () => {
  const TEXT = '{{ latest[0].text }}';

  test.each([
    TEXT,
    '{{ latest[0].text | url_encode }}',
    '{{ latest[0].text | cgi_escape }}',
    '{{ latest[0].text | uri_escape }}',
    '{{ latest[0].text | raw }}',
    '{{ latest[0].text | truncate: 99 | url_encode }}',
    '{{ latest[0].text | split: "" | join: "" }}',
    '{{ latest | map: "text" | first }}',
    '{{ nothing | default: latest[0].text }}',
    '{% assign words = latest[0].text %}{% echo words %}',
    `{% capture words %}${TEXT}{% endcapture %}{{ words }}`,
    `{% capture words %}${TEXT}{% endcapture %}{{ words | url_encode }}`,
  ])('%s gives the words back after one decoding, and they change nothing else', (output) => {
    const piece = fc.constantFrom(...'/?#&=%+ \\:@"é🍮\n\t', '%2F', '..', 'a');
    return holds(
      fc.array(piece, { maxLength: 6 }),
      (pieces) => {
        const text = `a${pieces.join('')}z`;
        const url = new URL(
          render({ link: `https://app.example/u/${output}?q=${output}&page={{ id }}` }, { text }).link,
        );
        expect([url.pathname.split('/').map(decodeURIComponent), [...url.searchParams], url.hash]).toEqual([
          ['', 'u', text],
          [
            ['q', text],
            ['page', '1'],
          ],
          '',
        ]);
      },
      100,
    );
  });

  test.each([
    ['https://wa.me/{{ latest[0].from | remove: "+" }}', 'https://wa.me/1555%2F2'],
    ['{{ "app://chat/" | append: latest[0].from | append: "?a=b" | strip }}', 'app://chat/%2B1555%2F2?a=b'],
    ['app://{% if latest[0].from contains "+1" %}yes{% else %}no{% endif %}', 'app://yes'],
    ['app://x/{{ latest[0].from | truncate: 3, "" }}', 'app://x/%2B15'],
    ['app://x/{{ latest[0].from | json | url_encode }}', 'app://x/%22%2B1555%2F2%22'],
    ['app://x/{{ latest[0].summary }}', 'app://x/%2B1555%2F2%20replied%20to%20a%20comment%3A%20a%26b'],
    ['app://x/{{ default.body | truncate: 2, "" }}/{{ name }}', 'app://x/%2B1/Pots%20%26%20Co'],
    ['app://x/{{ topic }}/{{ latest[0].kind }}', 'app://x/page:1/comment'],
  ])('%s', (link, expected) => {
    expect(render({ link }, { from: '+1555/2', text: 'a&b' }, 'Pots & Co').link).toBe(expected);
  });

  test.each([TEXT, '{{ latest[0].text | url_encode }}'])('two dots in %s do not lead up the path', (output) => {
    const { link, note } = render({ link: `https://app.example/u/${output}/settings` }, { text: '..' });
    expect([new URL(link).host, note]).toEqual(['www.facebook.com', expect.stringContaining('nothing usable')]);
  });

  test("the permalink is the default, and can be a template's whole link", () => {
    const permalink = /^https:\/\/www.facebook.com\/1\/posts\/\d+\?comment_id=\d+&reply_comment_id=\d+$/;
    for (const rule of [{}, { link: '{{ latest[0].ref.url }}' }])
      expect(render(rule)).toMatchObject({ link: expect.stringMatching(permalink), note: undefined });
  });
});

test.each([
  ['truncate: 3, "…"', '🇨🇭👩‍👩‍👧…'],
  ['truncate: 4', '🇨🇭👩‍👩‍👧🇩🇪🍮'],
  ['first', '🇨🇭'],
  ['last', '🍮'],
  ['slice: 1, 2', '👩‍👩‍👧🇩🇪'],
  ['slice: -2', '🇩🇪'],
  ['split: "" | reverse | join: "-"', '🍮-🇩🇪-👩‍👩‍👧-🇨🇭'],
])('the filter %s keeps emoji and flags whole', (filter, expected) => {
  expect(bodyOf(`{{ latest[0].text | ${filter} }}`, { text: '🇨🇭👩‍👩‍👧🇩🇪🍮' })).toBe(expected);
});

describe('direction', () => {
  const isolated = (text) => `\u2068${text}\u2069`;

  test('a right-to-left name or text does not turn our line round', () => {
    expect(render({}, { from: 'ليلى', text: 'שלום' }, 'متجر')).toMatchObject({
      title: `${isolated('متجر')} · Facebook`,
      body: `${isolated('ليلى')} replied to a comment: ${isolated('שלום')}`,
    });
    expect(bodyOf('{{ latest[0].from }} schrieb', { from: 'ليلى' })).toBe(`${isolated('ليلى')} schrieb`);
    expect(bodyOf('{{ latest[0].from }} كتب {{ count }}', { from: 'Orla' })).toBe(`${isolated('Orla')} كتب 1`);
  });

  test('control characters cannot reach beyond the name', () => {
    const lineOf = (from) => render({}, { from, text: 'Hi' }).body.replace(' replied to a comment: Hi', '');
    expect(lineOf('a\u2069\u202eb')).toBe(isolated('a\u202eb'));
    expect(lineOf('a\u2067b')).toBe(isolated('a\u2067b\u2069'));
    expect(lineOf('a\nb')).toBe('a b');
  });

  test('other lines stay as they are', () => {
    expect(render({}, { from: '予約 Zoë', text: 'a\nb 🍮' }).body).toBe('予約 Zoë replied to a comment: a\nb 🍮');
    expect(bodyOf('{{ latest[0].text }}', { text: 'שלום' })).toBe('שלום');
    expect(render({ data: { who: 'by {{ latest[0].from }}' } }, { from: 'ليلى' }).data).toEqual({ who: 'by ليلى' });
  });
});

test('custom data leaves out what is empty, and notes what fails', () => {
  const data = {
    post: '{{ latest[0].ref.postId }}',
    lead: '{{ latest[0].ref.leadId }}',
    bad: '{{ latest[0].time | date: "%H", latest[0].text }}',
  };
  expect(render({ data }, { text: '100%' })).toMatchObject({
    note: 'The data.bad template failed, so it was left out.',
  });
  expect(render({ data }, { text: '100%' }).data).toEqual({ post: '1_800000000000001' });
});
