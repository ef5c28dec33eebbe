// The examples in README.md and docs/ are run as they stand there.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, ROOT } from '../support/process.ts';
import { followPage } from './follow.ts';
import { PAGES, parsePage } from './pages.ts';
import { projectFolder } from './reader.ts';

test.each(PAGES.filter(({ blocks }) => blocks.length > 0))('the examples of $path work', async (page) => {
  await expect(followPage(page)).resolves.toBeUndefined();
});

test('the TypeScript examples, and the JavaScript that cannot run here, compile', async () => {
  const cwd = projectFolder();
  const files = PAGES.flatMap(({ blocks }) => blocks)
    .filter(({ language, marks }) => marks['compiled only'] || (language === 'ts' && !marks.from && !marks['not run']))
    .map(({ where, language, text }) => {
      const file = `${where.replaceAll(/\W/g, '-')}.${language}`;
      writeFileSync(join(cwd, file), text);
      return file;
    });
  const options = '--noEmit --strict --checkJs --noImplicitAny false --skipLibCheck --module nodenext --types node';
  const tsc = launch(join(ROOT, 'node_modules/.bin/tsc'), [...options.split(' '), ...files], { cwd });
  expect(await tsc.exited).toMatchObject({ code: 0, output: '' });
});

const block = (language, text, mark = undefined) =>
  `${mark ? `<!-- ${mark} -->\n` : ''}\`\`\`${language}\n${text}\n\`\`\`\n`;

test.each([
  ['a block that nothing runs', block('kotlin', 'val a = 1'), 'neither run nor marked'],
  ['a mark without its reason', block('sh', 'true', 'not run'), 'lacks its text'],
  ['a command that fails', block('sh', 'false\ntrue'), 'It exited with 1'],
  ['a program that throws', block('js', 'missing();'), 'missing is not defined'],
  ['other output', block('js', 'console.log("2 sent")') + block('text', '3 sent', 'output'), 'The page shows'],
  ['other JSON', block('js', 'console.log("[2]")') + block('json', '[3]', 'output'), 'to match object'],
  ['a body that the API refuses', block('json', '{ "window": 1 }', 'request: PUT /v1/rules/*'), 'window'],
  ['a wrong setting', block('dotenv', 'GRAPHPUSH_MAX_CHANGES=0'), 'must be a whole number'],
  ['two settings on a line', block('dotenv', 'GRAPHPUSH_APP_SECRET=a GRAPHPUSH_API_KEY=b'), 'a line of its own'],
  ['a quotation that is not in its file', block('ts', 'gone();', 'from: cli/main.ts'), 'The page shows'],
])('a page fails for %s', async (_name, markdown, message) => {
  await expect(followPage(parsePage('broken.md', markdown))).rejects.toThrow(message);
});
