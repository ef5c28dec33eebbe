// A draft is a rule as the editor's fields hold it. Its members have the API's names, so that a problem that the API
// reports can be shown at its field.
import type { Bodies } from '../../../common/schemas.ts';
import { kindsIn, numberIn } from '../../typed-text.ts';

type Rule = Bodies['rule'];

export interface TemplateRow {
  locale: string;
  title: string;
  body: string;
}

export interface DataRow {
  name: string;
  value: string;
}

export type Draft = ReturnType<typeof draftOf>;

export function draftOf(pattern: string, rule: Rule) {
  const templates = Object.entries<{ title?: string; body?: string }>({ default: {}, ...rule.templates });
  return {
    pattern,
    windowSeconds: String(rule.windowSeconds ?? ''),
    maxWindowSeconds: String(rule.maxWindowSeconds ?? ''),
    maxChanges: String(rule.maxChanges ?? ''),
    urgentKinds: rule.urgentKinds?.join(', ') ?? '',
    firstAtOnce: rule.firstAtOnce ?? false,
    templates: templates.map(([locale, { title = '', body = '' }]): TemplateRow => ({ locale, title, body })),
    link: rule.link ?? '',
    priority: rule.priority ?? 'high',
    ttlSeconds: String(rule.ttlSeconds ?? ''),
    private: rule.private ?? false,
    sound: rule.sound || '',
    silent: rule.sound === false,
    'android.channelId': rule.android?.channelId ?? '',
    'android.dataOnly': rule.android?.dataOnly ?? false,
    'apns.category': rule.apns?.category ?? '',
    'apns.mutableContent': rule.apns?.mutableContent ?? false,
    'apns.interruptionLevel': rule.apns?.interruptionLevel ?? ('' as const),
    data: Object.entries(rule.data ?? {}).map(([name, value]): DataRow => ({ name, value })),
  };
}

/** A row without a template is left out of the rule. */
export const isWritten = (row: TemplateRow | DataRow): boolean =>
  Boolean('value' in row ? row.value : row.title || row.body);

/** What is left empty is left out. The default priority is spelled out only if the stored rule had one. */
export function ruleOf(draft: Draft, stored: Rule = {}): Rule {
  const templates = draft.templates
    .filter(isWritten)
    .map(({ locale, title, body }) => [locale.trim(), { title: title || undefined, body: body || undefined }] as const);
  const data = draft.data.filter(isWritten).map(({ name, value }) => [name.trim(), value] as const);
  return {
    windowSeconds: numberIn(draft.windowSeconds),
    maxWindowSeconds: numberIn(draft.maxWindowSeconds),
    maxChanges: numberIn(draft.maxChanges),
    urgentKinds: kindsIn(draft.urgentKinds),
    firstAtOnce: draft.firstAtOnce || undefined,
    templates: unlessEmpty(Object.fromEntries(templates)),
    link: draft.link.trim() || undefined,
    priority: draft.priority === 'normal' || stored.priority ? draft.priority : undefined,
    ttlSeconds: numberIn(draft.ttlSeconds),
    private: draft.private || undefined,
    sound: draft.silent ? false : draft.sound.trim() || undefined,
    android: unlessEmpty({
      channelId: draft['android.channelId'].trim() || undefined,
      dataOnly: draft['android.dataOnly'] || undefined,
    }),
    apns: unlessEmpty({
      category: draft['apns.category'].trim() || undefined,
      mutableContent: draft['apns.mutableContent'] || undefined,
      interruptionLevel: draft['apns.interruptionLevel'] || undefined,
    }),
    data: unlessEmpty(Object.fromEntries(data)),
  };
}

function unlessEmpty<Members extends object>(members: Members): Members | undefined {
  return Object.values(members).some((value) => value !== undefined) ? members : undefined;
}
