// Reads `.env`. Node's parser skips or misreads a line without a word, so each line that is meant for graphpush is
// looked at first. No warning quotes a value, since it may be a secret.
import { parseEnv } from 'node:util';
import { describeUnknown, isMeantForUs, isSetting, nearestSetting } from './names.ts';
import type { Environment } from './settings.ts';

interface Line {
  /** The line as Node's parser is to read it. */
  text: string;
  /** Each of these follows the line's number in a sentence. */
  problems: string[];
}

const ASSIGNMENT = /^\s*(?:export\s+)?([^\s=#:]+)\s*=\s*(.*)$/;
const FOREIGN_START = /^(?:setx?\s+"?|\$env:|-\s*|["'])/i;
const BEFORE_NEXT_SETTING = /(?<=[^\s,;&])[\s,;&]+(?=(?:export\s+)?GRAPHPUSH_\w+=)/;
const CURLY_QUOTED = /^[“”„‘’«"'](.*)[“”‘’»"']$/;
const STRAIGHT_QUOTED = /^(["'`]).*?\1/;

/** The file's variables, and a warning for each line that would not do what its writer meant. */
export function readEnvFile(text: string): { env: Environment; warnings: string[] } {
  const lines = text.split('\n');
  const mended: string[] = [];
  const warnings: string[] = [];
  const lineOf = new Map<string, number>();
  for (let at = 0; at < lines.length; at++) {
    const warn = (problem: string): number => warnings.push(`.env, line ${at + 1}, ${problem}`);
    const end = endOfValue(lines, at);
    if (end > at) {
      const span = lines.slice(at, end + 1);
      const name = span.map((line) => ASSIGNMENT.exec(line)?.[1] ?? '').find(isMeantForUs);
      if (name)
        warn(`opens a quote that ends only on line ${end + 1}, so ${nearestSetting(name)} is misread. Close it.`);
      mended.push(...span);
      at = end;
      continue;
    }
    const line = readLine(lines[at] ?? '');
    for (const problem of line.problems) warn(problem);
    mended.push(line.text);
    for (const name of Object.keys(parseEnv(line.text)).filter(isSetting)) {
      if (lineOf.has(name)) warn(`sets ${name} again, so line ${lineOf.get(name)} is ignored.`);
      lineOf.set(name, at + 1);
    }
  }
  return { env: parseEnv(mended.join('\n')), warnings };
}

/** The index of the line on which a quoted value ends. */
function endOfValue(lines: string[], start: number): number {
  const value = ASSIGNMENT.exec(lines[start] ?? '')?.[2]?.trim() ?? '';
  const [quote] = /^["'`]/.exec(value) ?? [];
  if (!quote || STRAIGHT_QUOTED.test(value) || CURLY_QUOTED.test(value)) return start;
  return Math.max(
    start,
    lines.findIndex((line, at) => at > start && line.includes(quote)),
  );
}

function readLine(line: string): Line {
  // Node takes the next line as the value of a name that has only spaces after its "=".
  const text = line.trim();
  if (text.startsWith('#')) return { text, problems: [] };
  const [code = ''] = text.split(/\s#/);
  if (!ASSIGNMENT.test(text) || !BEFORE_NEXT_SETTING.test(code.replace(/^export\s+/, ''))) return readSetting(text);
  const pieces = code
    .replace(/^export\s+/, '')
    .split(BEFORE_NEXT_SETTING)
    .map(readSetting);
  const names = pieces.flatMap((piece) => Object.keys(parseEnv(piece.text))).filter(isSetting);
  return {
    text: pieces.map((piece) => piece.text).join('\n'),
    problems: [
      `has several settings${names.length > 0 ? `: ${names.join(', ')}` : ''}. Each is read, but give each a line of its own.`,
      ...pieces.flatMap((piece) => piece.problems),
    ],
  };
}

function readSetting(text: string): Line {
  const [, name, value] = ASSIGNMENT.exec(text) ?? [];
  if (name === undefined || value === undefined || FOREIGN_START.test(text)) {
    const word = /^\w*/.exec(text.replace(/^export\s+/, '').replace(FOREIGN_START, ''))?.[0] ?? '';
    return { text, problems: isMeantForUs(word) ? [`is ignored. Write it as ${nearestSetting(word)}=value.`] : [] };
  }
  if (!isSetting(name)) return { text, problems: isMeantForUs(name) ? [`sets ${describeUnknown(name)}`] : [] };
  const curly = STRAIGHT_QUOTED.test(value) ? undefined : CURLY_QUOTED.exec(value.replace(/\s+#.*/, ''))?.[1];
  if (curly !== undefined) {
    const problem = `has curly or unlike quotes around the value of ${name}. It is read without them, but use straight ones.`;
    return { text: `${name}=\`${curly}\``, problems: [problem] };
  }
  const problem = problemWith(name, value);
  return { text, problems: problem ? [problem] : [] };
}

function problemWith(name: string, value: string): string | undefined {
  const [quoted] = STRAIGHT_QUOTED.exec(value) ?? [];
  if (quoted && !/^\s*(#|$)/.test(value.slice(quoted.length)))
    return `has text after the closing quote of ${name}, which is ignored. Put all of the value inside the quotes.`;
  if (!quoted && /^["'`“”„‘’]/.test(value)) return `opens a quote in the value of ${name} and does not close it.`;
  if (!quoted && /^[^#]*[^\s#]#|^#\S/.test(value))
    return `has a # in the value of ${name}, and all from there on is ignored as a comment. Put the value in quotes.`;
  if (/^["']?(\$\{\w+\}|\$[A-Z_]+(\/|"?$)|%[A-Z_]+%)/.test(value))
    return `has a variable in the value of ${name}, which is not replaced. Write the value out.`;
  return undefined;
}
