// What the docs name exists: links, anchors, paths, commands, flags and npm scripts. That includes blocks that are not
// run.
import { existsSync, globSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/process.ts';
import { PAGES, type Page, parsePage, readRepositoryFile } from './pages.ts';

const FOLDERS = [
  '.ci',
  'cli',
  'client',
  'docs',
  'examples',
  'functions',
  'infra',
  'local',
  'scripts',
  'shared',
  'test',
  'web',
];
const SOURCES = globSync(`{${FOLDERS}}/**/*.{ts,tsx}`, { cwd: ROOT });
const SCRIPTS = Object.keys(JSON.parse(readRepositoryFile('package.json')).scripts);

const program = new Command('graphpush');
for (const path of SOURCES.filter((path) => path.startsWith('cli/commands/'))) {
  for (const value of Object.values(await import(join(ROOT, path)))) {
    if (value instanceof Command) program.addCommand(value);
  }
}

const allOf = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, found]) => found);
const inBackticks = ({ prose }: Page): string[] => allOf(prose, /`([^`]+)`/g);

/** As GitHub makes them. */
function anchorsOf({ prose }: Page): string[] {
  return allOf(prose, /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function brokenLinks(page: Page): string[] {
  return allOf(page.prose, /\]\((?!https?:)([^)]+)\)/g).filter((link) => {
    const [file, anchor] = link.split('#');
    const path = file ? join(dirname(page.path), file) : page.path;
    if (!anchor) return !existsSync(join(ROOT, path));
    const target = file ? PAGES.find((other) => other.path === path) : page;
    return !target || !anchorsOf(target).includes(anchor);
  });
}

function missingPaths(page: Page): string[] {
  return inBackticks(page)
    .flatMap((code) => code.split(/\s+/))
    .filter((word) => /^[\w./-]+$/.test(word))
    .filter((word) => {
      if (FOLDERS.some((folder) => word.startsWith(`${folder}/`))) return !existsSync(join(ROOT, word));
      // A source file may go by the end of its path, where the sentence names its folder.
      const isSource = /\w\.tsx?$/.test(basename(word)) && !existsSync(join(ROOT, word));
      return isSource && !SOURCES.some((path) => path.endsWith(`/${word}`));
    });
}

function isCommand(line: string): boolean {
  const words = line.replaceAll(/'[^']*'|"[^"]*"/g, 'text').split(/\s+/);
  let command = program;
  while (command.commands.length > 0 && /^[a-z]/.test(words[0] ?? '')) {
    const name = words.shift();
    command = command.commands.find((subcommand) => subcommand.name() === name);
    if (!command) return false;
  }
  // Given no subcommand, a group runs its first.
  const { options } = command.commands[0] ?? command;
  const flags = ['--help', '--version', ...options.flatMap(({ long, short }) => [long, short])];
  return words.every((word) => !/^--?\w/.test(word) || flags.includes(word));
}

function unknownCommands(page: Page): string[] {
  const scripts = page.blocks.filter(({ language }) => language === 'sh').map(({ text }) => text);
  const spans = inBackticks(page).map((code) => code.replaceAll('\n', ' '));
  const code = [...scripts, ...spans].join('\n').replaceAll('\\\n', ' ').replaceAll(/ #.*/g, '');
  return [
    ...allOf(code, /(?:^|npx )graphpush ([^\n|)&;]+)/gm).filter((line) => !isCommand(line)),
    ...allOf(code, /npm run (?:-s )?([\w:-]+)/g).filter((script) => !SCRIPTS.includes(script)),
  ];
}

describe.each(PAGES)('$path', (page) => {
  test('links to pages and headings that exist', () => expect(brokenLinks(page)).toEqual([]));
  test('names paths that exist', () => expect(missingPaths(page)).toEqual([]));
  test('names commands, flags and scripts that exist', () => expect(unknownCommands(page)).toEqual([]));
});

test('what does not exist is found', () => {
  const page = parsePage(
    'docs/broken.md',
    `[a](gone.md) [b](api.md#gone) [c](#gone) \`shared/gone.ts\` \`gone.ts\` \`graphpush meta gone\` \`npm run gone\`
<!-- not run: it needs AWS -->
\`\`\`sh
npx graphpush doctor --gone --stack GraphPush
\`\`\``,
  );
  expect(brokenLinks(page)).toEqual(['gone.md', 'api.md#gone', '#gone']);
  expect(missingPaths(page)).toEqual(['shared/gone.ts', 'gone.ts']);
  expect(unknownCommands(page)).toEqual(['doctor --gone --stack GraphPush', 'meta gone', 'gone']);
});
