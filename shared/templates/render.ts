import { type KindCount, latestOf, total, withoutText } from '../batching/kind-counts.ts';
import { idOf, KINDS, objectOf } from '../callbacks/change.ts';
import { MAX_LINK_LENGTH } from '../callbacks/ref.ts';
import { recordOf } from '../json.ts';
import type { Push } from '../push/channel.ts';
import type { Presentation } from '../rules/rule.ts';
import { oneLine } from '../text.ts';
import { defaultText, summaryOf, type Text } from './default-text.ts';
import { mark } from './liquid/link-escaping.ts';
import { type Purpose, renderLiquid } from './liquid/liquid.ts';
import { templateFor } from './locales.ts';

/** The preferences of the device that a text is for. */
export interface Reader {
  locale?: string;
  timeZone?: string;
  preview?: boolean;
}

export interface Rendered extends Pick<Push, 'title' | 'body' | 'link' | 'latest' | 'data'> {
  /** Why a template was passed over. It never quotes a change. */
  note?: string;
}

export interface BatchContents {
  batchId: string;
  topic: string;
  /** The topic's name. */
  name?: string;
  kindCounts: KindCount[];
}

const UNSAFE_SCHEMES = new Set(['javascript:', 'data:', 'vbscript:', 'file:', 'blob:']);

/** What a template of this purpose is given. */
export function variablesOf(
  { batchId, topic, name, kindCounts }: BatchContents,
  { locale, timeZone = 'UTC', preview }: Reader,
  purpose: Purpose,
): { default: Text } & Record<string, unknown> {
  const theirs = (words: string): string => (purpose === 'link' ? mark(words) : words);
  const fields = Map.groupBy(kindCounts, ({ field }) => field);
  const { title, body } = defaultText(topic, kindCounts, { name, preview });
  return {
    batchId,
    topic,
    name: name && theirs(name),
    object: objectOf(topic),
    id: idOf(topic),
    count: total(kindCounts),
    counts: recordOf(KINDS, (kind) => total(kindCounts.filter((kindCount) => kindCount.kind === kind))),
    fields: recordOf([...fields.keys()], (field) => total(fields.get(field) ?? [])),
    latest: latestOf(kindCounts).map((change) => ({
      id: change.id,
      time: new Date(change.time).toISOString(),
      from: change.from && theirs(change.from),
      text: change.text && theirs(change.text),
      kind: change.kind,
      field: change.field,
      summary: theirs(oneLine(summaryOf(change))),
      ref: change.ref ?? {},
    })),
    default: { title: theirs(title), body: theirs(body) },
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
export function createRenderer(rule: Presentation): (subject: BatchContents, reader: Reader) => Rendered {
  const failures = new Map<string, string>();

  return (whole, reader) => {
    const subject = rule.private ? { ...whole, kindCounts: withoutText(whole.kindCounts) } : whole;
    const notes: string[] = [];

    function run(template: string, purpose: Purpose): string | undefined {
      if (failures.has(template)) return undefined;
      try {
        return renderLiquid(template, variablesOf(subject, reader, purpose), purpose);
      } catch (error) {
        failures.set(template, /limit exceeded/.test(String(error)) ? 'ran over its limits' : 'failed');
        return undefined;
      }
    }

    function render(name: 'title' | 'body' | 'link', template: string | undefined): string | undefined {
      if (template === undefined) return undefined;
      const text = name === 'link' ? toLink(run(template, 'link') ?? '') : run(template, 'text');
      if (text) return text;
      notes.push(`The ${name} template ${failures.get(template) ?? 'gave nothing usable'}, so the default was used.`);
      return undefined;
    }

    /** An empty value is left out without a note: not every change has every id. */
    function renderData([key, template]: [string, string]): [string, string][] {
      const value = run(template, 'data');
      if (value === undefined) notes.push(`The data.${key} template ${failures.get(template)}, so it was left out.`);
      return value ? [[key, value]] : [];
    }

    const latest = latestOf(subject.kindCounts);
    const [newest] = latest;
    const standard = defaultText(subject.topic, subject.kindCounts, { name: subject.name, preview: reader.preview });
    const { title, body } = templateFor(rule.templates, reader.locale);
    return {
      title: render('title', title) ?? standard.title,
      body: render('body', body) ?? standard.body,
      link: render('link', rule.link) ?? latest.find(({ ref }) => ref?.url)?.ref?.url,
      latest: newest && { id: newest.id, kind: newest.kind, ref: newest.ref ?? {} },
      data: rule.data && Object.fromEntries(Object.entries(rule.data).flatMap(renderData)),
      note: notes.join(' ') || undefined,
    };
  };
}
