// Recognizes values in `.env` that are read otherwise than their writer meant. No problem quotes a value.

export const STRAIGHT_QUOTED = /^(["'`]).*?\1/;

/** What a value may have, how to tell, and what to do about it. */
interface Slip {
  pattern: RegExp;
  has: string;
  advice: string;
}

const IS_PART = 'That counts as part of the value. If it is meant to, put the value in quotes.';

const IN_ANY_VALUE: Slip[] = [
  {
    pattern: /^["']?(\$\{\w+\}|\$\(|\$[A-Z_]+(\/|"?$)|%[A-Z_]+%)/,
    has: 'a variable or a command',
    advice: 'It is not replaced, so write the value out.',
  },
  { pattern: /\p{Cf}/u, has: 'an invisible character', advice: 'Type the value again.' },
  {
    pattern: /^"([a-z]:|[.~]+)(?=\\).*\\n/i,
    has: 'a \\n between double quotes',
    advice: 'That is read as a line break, so use single quotes.',
  },
];

const IN_UNQUOTED_VALUE: Slip[] = [
  { pattern: /^["'`“”„‘’]/, has: 'a quote that is not closed', advice: 'Close it.' },
  { pattern: /\S#|^#\S/, has: 'a #', advice: 'All from there on is ignored as a comment. Put the value in quotes.' },
  { pattern: /(\s\w+|[A-Z]{2}_[A-Z_]+)=[^=]/, has: 'what looks like another setting', advice: IS_PART },
  { pattern: /^=/, has: 'a second = at the start', advice: IS_PART },
  { pattern: /^<.*>$/, has: 'angle brackets', advice: IS_PART },
  { pattern: /\s\/\//, has: 'a // comment', advice: IS_PART },
  { pattern: /([;,]|\s\\|^[^"']*["'])$/, has: 'a stray sign at the end', advice: IS_PART },
];

/** What is wrong with a setting's value, worded to follow the line's number. */
export function problemWithValue(name: string, value: string): string | undefined {
  const [quoted] = STRAIGHT_QUOTED.exec(value) ?? [];
  if (quoted && !/^\s*(#|$)/.test(value.slice(quoted.length)))
    return `has text after the closing quote of ${name}, which is ignored. Put all of the value inside the quotes.`;
  const code = quoted ?? value.replace(/\s+#.*|^#(\s.*)?$/, '');
  const slip = [...(quoted ? [] : IN_UNQUOTED_VALUE), ...IN_ANY_VALUE].find(({ pattern }) => pattern.test(code));
  return slip && `has ${slip.has} in the value of ${name}. ${slip.advice}`;
}
