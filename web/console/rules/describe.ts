// A rule in a few words, for the list of rules and for a topic's page.
import type { Bodies, Reply } from '../../common/schemas.ts';

/** What applies where a rule says nothing. */
export type Settings = Reply<'status'>['settings'];

export function timingOf(rule: Bodies['rule'], settings: Settings): string {
  const { windowSeconds, maxWindowSeconds, maxChanges, firstAtOnce, urgentKinds } = rule;
  const phrases = [
    `${windowSeconds ?? settings.windowSeconds} s`,
    maxWindowSeconds && `sliding up to ${maxWindowSeconds} s`,
    `or ${maxChanges ?? settings.maxChanges} changes`,
    firstAtOnce && 'the first at once',
    urgentKinds?.length && `${urgentKinds.join(', ')} at once`,
  ];
  return phrases.filter(Boolean).join(', ');
}

export function textOf(rule: Bodies['rule']): string {
  const locales = Object.keys(rule.templates ?? {});
  const templates = locales.length > 0 ? `templates (${locales.join(', ')})` : 'built in';
  return rule.private ? `${templates}, private` : templates;
}
