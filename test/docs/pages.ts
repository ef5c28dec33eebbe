// Reads README.md and the pages of docs/. docs/contributing.md lists the marks that a block can have.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/process.ts';

/** A fenced block of a page. */
export interface Block {
  /** Such as `docs/api.md:12`. */
  where: string;
  language: string;
  text: string;
  /** The HTML comments above it: `<!-- not run: it needs AWS -->` gives `{ 'not run': 'it needs AWS' }`. */
  marks: Record<string, string>;
}

export interface Page {
  /** From the root of the repository. */
  path: string;
  blocks: Block[];
  /** The page without its blocks and their marks. */
  prose: string;
}

const BLOCK = /^((?: *<!--.*-->\n+)*)( *)(`{3,})(.*)\n([\s\S]*?)^ *\3$/gm;
const MARK = /<!-- *([^:\n]*?)(?:: *(.*?))? *-->/g;

export function parsePage(path: string, markdown: string): Page {
  const blocks = [...markdown.matchAll(BLOCK)].map(({ 1: comments, 2: indent, 4: language, 5: text, index }) => ({
    where: `${path}:${markdown.slice(0, index + comments.length).split('\n').length}`,
    language: language.trim(),
    text: text.replaceAll(new RegExp(`^${indent}`, 'gm'), ''),
    marks: Object.fromEntries([...comments.matchAll(MARK)].map(([, name, value = '']) => [name, value])),
  }));
  return { path, blocks, prose: markdown.replaceAll(BLOCK, '') };
}

export function readRepositoryFile(path: string): string {
  return readFileSync(join(ROOT, path), 'utf8');
}

const names = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));

export const PAGES = ['README.md', ...names.map((name) => `docs/${name}`)].map((path) =>
  parsePage(path, readRepositoryFile(path)),
);
