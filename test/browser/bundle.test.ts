import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { WEB_BUILDS } from '../../scripts/bundle-web.ts';

const builds = await Promise.all(WEB_BUILDS.map((options) => build({ ...options, write: false, metafile: true })));

test('the scripts of all pages together have at most 60 KB, gzipped', () => {
  const scripts = builds.flatMap(({ outputFiles }) => outputFiles).filter(({ path }) => path.endsWith('.js'));
  expect(scripts.length).toBeGreaterThanOrEqual(3);
  expect(scripts.reduce((bytes, { contents }) => bytes + gzipSync(contents).length, 0)).toBeLessThanOrEqual(60_000);
});

test("none of the API's code reaches the browser, and no package but the few that the pages need", () => {
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const origins = new Set(inputs.map((path) => /node_modules\/([^/]+)/.exec(path)?.[1] ?? path.split('/')[0]));
  expect([...origins].sort()).toEqual(['client', 'fastest-levenshtein', 'preact', 'shared', 'uqr', 'web']);
});
