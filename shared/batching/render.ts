import { idOf, KINDS, objectOf } from '../graph/change.ts';
import { recordOf } from '../json.ts';
import { defaultText, type Text } from './default-text.ts';
import { renderLiquid } from './liquid.ts';
import type { Presentation, Template } from './rule.ts';
import { LATEST_KEPT, newestFirst, type Tally, total, withoutText } from './tally.ts';

/** Who a text is for. */
export interface Reader {
  locale?: string;
  timeZone?: string;
}

export interface Rendered extends Text {
  link?: string;
  /** Why a template was passed over. It never quotes a change. */
  note?: string;
}

export interface Subject {
  batchId: string;
  topic: string;
  tallies: Tally[];
}

export const MAX_LINK_LENGTH = 500;
const UNSAFE_SCHEMES = new Set(['javascript:', 'data:', 'vbscript:', 'file:', 'blob:']);

/** What a template is given. */
export function variablesOf(
  { batchId, topic, tallies }: Subject,
  { locale, timeZone = 'UTC' }: Reader,
): { default: Text } & Record<string, unknown> {
  const latest = newestFirst(
    tallies.flatMap(({ kind, field, latest }) => latest.map((preview) => ({ ...preview, kind, field }))),
  );
  const fields = Map.groupBy(tallies, ({ field }) => field);
  return {
    batchId,
    topic,
    object: objectOf(topic),
    id: idOf(topic),
    count: total(tallies),
    counts: recordOf(KINDS, (kind) => total(tallies.filter((tally) => tally.kind === kind))),
    fields: recordOf([...fields.keys()], (field) => total(fields.get(field) ?? [])),
    latest: latest.slice(0, LATEST_KEPT).map((change) => ({ ...change, time: new Date(change.time).toISOString() })),
    default: defaultText(topic, tallies),
    locale,
    timeZone,
  };
}

/** A link that is safe to open, in its normal form. */
export function toLink(text: string): string | undefined {
  const url = URL.parse(text);
  return url && !UNSAFE_SCHEMES.has(url.protocol) && url.href.length <= MAX_LINK_LENGTH ? url.href : undefined;
}

/**
 * Makes a rule's texts. A template that fails, or gives nothing, falls back to the default. One that has failed is not
 * run again by the same renderer, since each try may cost its whole time limit.
 */
export function createRenderer(rule: Presentation): (subject: Subject, reader: Reader) => Rendered {
  const failures = new Map<string, string>();

  return (subject, reader) => {
    const variables = variablesOf(
      rule.private ? { ...subject, tallies: withoutText(subject.tallies) } : subject,
      reader,
    );
    const notes: string[] = [];
    function render(
      name: string,
      template: string | undefined,
      check = (text: string): string | undefined => text,
    ): string | undefined {
      if (template === undefined) return undefined;
      try {
        const text = failures.has(template) ? undefined : check(renderLiquid(template, variables));
        if (text) return text;
      } catch (error) {
        failures.set(template, /limit exceeded/.test(String(error)) ? 'ran over its limits' : 'failed');
      }
      notes.push(`The ${name} template ${failures.get(template) ?? 'gave nothing usable'}, so the default was used.`);
      return undefined;
    }

    const { title, body } = templateFor(rule.templates, reader.locale);
    return {
      title: render('title', title) ?? variables.default.title,
      body: render('body', body) ?? variables.default.body,
      link: render('link', rule.link, toLink),
      note: notes.join(' ') || undefined,
    };
  };
}

/** For `de-CH`: the title and the body each come from `de-CH`, else `de`, else `default`. */
function templateFor(templates: Record<string, Template> = {}, locale = ''): Template {
  const tags = locale.split('-').map((_part, index, parts) => parts.slice(0, index + 1).join('-'));
  return Object.assign(
    {},
    ...['default', ...tags].filter((tag) => Object.hasOwn(templates, tag)).map((tag) => templates[tag]),
  );
}
