// Reads `.env`. Node's parser skips or misreads a line without a word, so each line that is meant for graphpush is
// looked at first. No warning quotes a value, since it may be a secret.
import { parseEnv } from 'node:util';
import { problemWithValue, STRAIGHT_QUOTED } from './env-values.ts';
import { describeUnknown, isMeantForUs, isSetting, nearestSetting } from './names.ts';
import type { Environment } from './settings.ts';

interface Line {
  /** The line as Node's parser is to read it. */
  text: string;
  /** Each of these follows the line's number in a sentence. */
  problems: string[];
}

const ASSIGNMENT = /^\s*(?:export\s+)?([^\s=#:]+)[ \t]*=\s*(.*)$/;
/** How a line starts that was copied from a shell, a Dockerfile, YAML or JSON. */
const FOREIGN_START = /^(?:[$>]\s+)?(?:(?:setx?|setenv|env|export|echo)\s+["']?|\$env:|-\s*|["'])?/i;
/** Adding to a file whose last line has no line end puts the next setting right after a value. */
const NEXT_SETTING = /(?:export\s+)?GRAPHPUSH_\w+=/;
const CURLY_QUOTED = /^[“”„‘’«"'](.*)[“”‘’»"']$/;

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
      const names = span.map((line) => ASSIGNMENT.exec(line)?.[1] ?? '');
      const name = names.find(isMeantForUs);
      // A value may go on over several lines, but then no later line looks like a setting of its own.
      if (name && names.slice(1).some(Boolean))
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
  const settings = splitSettings(text);
  if (settings.length === 1) return readSetting(text);
  const pieces = settings.map(readSetting);
  const names = pieces.flatMap((piece) => Object.keys(parseEnv(piece.text))).filter(isSetting);
  return {
    text: pieces.map((piece) => piece.text).join('\n'),
    problems: [
      `has several settings${names.length > 0 ? `: ${names.join(', ')}` : ''}. Each is read, but give each a line of its own.`,
      ...pieces.flatMap((piece) => piece.problems),
    ],
  };
}

/** Cuts a line before each further setting that stands outside quotes and comments. */
function splitSettings(text: string): string[] {
  const value = ASSIGNMENT.exec(text)?.[2] ?? '';
  const start = text.length - value.length + (STRAIGHT_QUOTED.exec(value)?.[0].length ?? 0);
  const [code = ''] = text.slice(start).split(/(?:^|\s)#/);
  const next = code.search(NEXT_SETTING);
  if (next < 0) return [text];
  return [text.slice(0, start + next).replace(/[\s,;&]+$/, ''), ...splitSettings(text.slice(start + next))];
}

function readSetting(text: string): Line {
  const [, name, value] = ASSIGNMENT.exec(text) ?? [];
  if (name === undefined || value === undefined || /^["'$-]/.test(name)) {
    const word = /^\w*/.exec(text.replace(FOREIGN_START, ''))?.[0] ?? '';
    return { text, problems: isMeantForUs(word) ? [`is ignored. Write it as ${nearestSetting(word)}=value.`] : [] };
  }
  if (!isSetting(name)) return { text, problems: isMeantForUs(name) ? [`sets ${describeUnknown(name)}`] : [] };
  const curly = STRAIGHT_QUOTED.test(value) ? undefined : CURLY_QUOTED.exec(value.replace(/\s+#.*/, ''))?.[1];
  if (curly !== undefined) {
    const problem = `has curly or unlike quotes around the value of ${name}. It is read without them, but use straight ones.`;
    return { text: `${name}=\`${curly}\``, problems: [problem] };
  }
  const problem = problemWithValue(name, value);
  return { text, problems: problem ? [problem] : [] };
}
