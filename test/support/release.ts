import { execFileSync } from 'node:child_process';
import { mkdtempDisposableSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '../..');

/** The first release, with which the benchmarks compare. */
export const RELEASE = 'c2d8cb3';

/** A commit's functions in a temporary folder, at its `path`, with today's dependencies. It needs the git history. */
export function checkOut(commit) {
  const paths = ['functions', 'shared', 'package.json'];
  const archive = execFileSync('git', ['archive', '--end-of-options', commit, ...paths], {
    cwd: ROOT,
    maxBuffer: 2 ** 26,
    stdio: 'pipe',
  });
  const folder = mkdtempDisposableSync(join(tmpdir(), 'graphpush-source-'));
  execFileSync('tar', ['-x', '-C', folder.path], { input: archive });
  symlinkSync(join(ROOT, 'node_modules'), join(folder.path, 'node_modules'));
  return folder;
}
