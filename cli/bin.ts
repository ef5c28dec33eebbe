#!/usr/bin/env node
// The installed command. This file has to run on Node 20; what it loads needs Node 24.
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { RESTARTED, stopWithLauncher } from './common/launcher.ts';

if (Number.parseInt(process.versions.node, 10) >= 24) {
  await import('./main.ts');
} else if (process.env[RESTARTED]) {
  giveUp();
} else {
  console.error(`graphpush needs Node 24, and this is ${process.version}. Restarting it with "npx -p node@24 node".`);
  restart();
}

function restart(): void {
  const windows = process.platform === 'win32';
  const args = [
    '--yes',
    '--package',
    'node@24',
    '--',
    'node',
    fileURLToPath(import.meta.url),
    ...process.argv.slice(2),
  ];
  const child = spawn('npx', windows ? args.map((arg) => `"${arg}"`) : args, {
    stdio: 'inherit',
    shell: windows,
    env: { ...process.env, [RESTARTED]: 'true' },
  });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  stopWithLauncher();
  child.on('error', giveUp).on('exit', (code) => process.exit(code ?? 1));
}

function giveUp(): void {
  console.error('graphpush: Node 24 could not be fetched. Install it from nodejs.org, and try again.');
  process.exit(1);
}
