import { type Reading, tidy } from './reading.ts';

const PROBLEM = { problem: 'must be a locale such as de or pt-BR' };
const POSIX_SCRIPTS = new Map([
  ['latin', 'Latn'],
  ['cyrillic', 'Cyrl'],
]);

/**
 * Reads a locale as a phone, a browser or a person gives it, into a BCP 47 tag. Choices of calendar, units and the
 * like are left out, since no template depends on them.
 *
 * @example
 * readLocale('zh_CN_#Hans'); // { value: 'zh-Hans-CN' }
 */
export function readLocale(text: string): Reading {
  // After the tag, Android writes "_#" and the script, iOS "@" and keywords, and POSIX "." and the encoding.
  const [, tag = '', rest = ''] = /^([a-z]{2,3}(?:[-_][\w-]{1,60}?)??)(_*#.*|[@.].*)?$/is.exec(tidy(text)) ?? [];
  const script = /^_*#([a-z]{4})(?![a-z])/i.exec(rest)?.[1] ?? POSIX_SCRIPTS.get(rest.split('@')[1] ?? '');
  // Java repeats the region of a few locales as their variant, as in ja_JP_JP, which BCP 47 does not allow.
  const subtags = tag.replace(/^([a-z]+_[a-z]{2})_[a-z]{2}$/i, '$1').replaceAll('_', '-');
  try {
    return { value: new Intl.Locale(subtags, { script }).baseName };
  } catch {
    return PROBLEM;
  }
}
