// Decides what a block is, by its marks and its language, and does with it what a reader would.
import { expect } from 'vitest';
import { readEnvFile } from '../../shared/settings/env-file.ts';
import { readSecrets } from '../../shared/settings/secrets.ts';
import { readSettings } from '../../shared/settings/settings.ts';
import { type Block, type Page, readRepositoryFile } from './pages.ts';
import { Reader } from './reader.ts';
import { expectJson, expectLines } from './shown.ts';

const MARKS_WITH_TEXT = ['not run', 'compiled only', 'from', 'file', 'request'];
const BARE_MARKS = ['output', 'push', 'fails'];

/**
 * Goes through a page's blocks in order. It throws at the first that fails, or that it can neither run nor pass over.
 */
export async function followPage({ blocks }: Page): Promise<void> {
  const reader = new Reader();
  for (const block of blocks) {
    await follow(reader, block).catch((error) => {
      error.message = `${block.where}: ${error.message}`;
      throw error;
    });
  }
}

async function follow(reader: Reader, { language, text, marks }: Block): Promise<void> {
  for (const [name, value] of Object.entries(marks)) {
    expect(value ? MARKS_WITH_TEXT : BARE_MARKS, 'A mark is unknown, or lacks its text').toContain(name);
  }
  if (marks['not run'] || marks['compiled only'] || isDiagram(language, text)) return;

  if (marks.from) expectLines(text, readRepositoryFile(marks.from));
  if (marks.file) reader.save(marks.file, text);
  if (language === 'dotenv') return expectSettings(text);
  if (marks.from || marks.file) return;

  if ('push' in marks) return expectJson(text, reader.pushes.at(-1)?.push);
  if ('output' in marks && language === 'json') return expectJson(text, JSON.parse(reader.printed.stdout));
  if ('output' in marks) return reader.expectPrinted(text);
  if (marks.request) {
    for (const json of bodiesIn(text)) await reader.request(marks.request, json);
    return;
  }
  if (language === 'sh') return reader.runShell(text, { fails: 'fails' in marks });
  if (language === 'js' || language === 'ts') return reader.runProgram(language, text);
  throw new Error('This block is neither run nor marked. docs/contributing.md lists the marks.');
}

function isDiagram(language: string, text: string): boolean {
  return language === '' && text.includes('─▶');
}

/** A block holds one JSON value, or several that each start a line with `{`. */
function bodiesIn(text: string): unknown[] {
  return text.split(/^(?=\{)/m).map((body) => JSON.parse(body));
}

function expectSettings(text: string): void {
  const { env, warnings } = readEnvFile(text);
  expect(warnings, warnings.join('\n')).toEqual([]);
  readSettings(env);
  readSecrets(env);
}
