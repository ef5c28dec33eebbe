export const MAX_DEPTH = 64;

export interface ParsedJson {
  value: unknown;
  /** Whether anything is nested deeper than MAX_DEPTH. */
  tooDeep: boolean;
}

interface Findings {
  tooDeep: boolean;
  inexact: boolean;
}

/**
 * `JSON.parse`, except that an integer too big for a double becomes a string. A reviver could do that, but costs
 * several times the parse and overflows the stack on deep input; so only text that has such a number is parsed twice.
 */
export function parseLossless(text: string): ParsedJson {
  const value: unknown = JSON.parse(text);
  const { tooDeep, inexact } = inspect(value, 0);
  return { value: inexact ? JSON.parse(quoteBigNumbers(text)) : value, tooDeep };
}

/** Whether a value that sits inside `depth` others goes deeper than MAX_DEPTH. */
export function isTooDeep(value: unknown, depth: number): boolean {
  return inspect(value, depth).tooDeep;
}

function inspect(value: unknown, depth: number, found: Findings = { tooDeep: false, inexact: false }): Findings {
  if (typeof value === 'number') {
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) found.inexact = true;
  } else if (typeof value === 'object' && value !== null) {
    if (depth >= MAX_DEPTH) found.tooDeep = true;
    else if (Array.isArray(value)) for (const item of value) inspect(item, depth + 1, found);
    else for (const key in value) inspect((value as Record<string, unknown>)[key], depth + 1, found);
  }
  return found;
}

/** Takes valid JSON. Also quotes a number such as 1e999, which would become Infinity. */
function quoteBigNumbers(text: string): string {
  const token = /"|-?\d[\d.eE+-]*/g;
  let quoted = '';
  let copied = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [word] = match;
    if (word === '"') {
      token.lastIndex = endOfString(text, token.lastIndex);
    } else if (/[.eE]/.test(word) ? !Number.isFinite(Number(word)) : !Number.isSafeInteger(Number(word))) {
      quoted += `${text.slice(copied, match.index)}"${word}"`;
      copied = token.lastIndex;
    }
  }
  return quoted + text.slice(copied);
}

function endOfString(text: string, from: number): number {
  for (let quote = text.indexOf('"', from); ; quote = text.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (text[quote - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
}
