import { someOf } from '../text.ts';

interface Privacy {
  pattern: string;
  private?: boolean;
}

const NAMED = 5;

/**
 * Says where people's words would be pushed although a wider rule is private, once `rule` is saved among `others`.
 * Only the narrowest rule of a topic applies, so it does not inherit `private`.
 */
export function privacyWarnings(rule: Privacy, others: Privacy[]): string[] {
  if (!rule.private) {
    const wider = others.filter(({ pattern }) => covers(pattern, rule.pattern));
    const replaced = wider.find(({ pattern }) => pattern !== '*') ?? wider[0];
    if (!replaced?.private) return [];
    return [
      `The rule for ${replaced.pattern} is private, and this one is not. It takes that rule's place for ${rule.pattern}, whose pushes will then show what people wrote.`,
    ];
  }
  const open = others.filter((other) => !other.private && covers(rule.pattern, other.pattern));
  if (open.length === 0) return [];
  const patterns = open.map(({ pattern }) => pattern);
  return [
    `Pushes of ${someOf(patterns, NAMED)} will still show what people wrote, because a narrower rule that is not private applies there.`,
  ];
}

/** Whether the first pattern chooses all topics of the second, and more. */
function covers(wider: string, narrower: string): boolean {
  if (wider === narrower) return false;
  return wider === '*' || (wider.endsWith(':*') && narrower.startsWith(wider.slice(0, -1)));
}
