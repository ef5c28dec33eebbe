import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { listen } from '../../local/listen.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Starts a program in a process group of its own, and collects what it prints. */
export function launch(command, args, { input = undefined, ...options } = {}) {
  const child = spawn(command, args.map(String), { detached: true, ...options });
  child.stdin.end(input);
  const run = {
    child,
    output: '',
    stdout: '',
    exited: once(child, 'close').then(([code]) => ({ code, output: run.output, stdout: run.stdout })),
    async printed(pattern, timeout = 30_000) {
      await expect.poll(() => run.output, { timeout }).toMatch(pattern);
      return run.output.match(pattern);
    },
    /** Signals the whole group, as a terminal does. */
    kill(signal = 'SIGKILL') {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, signal);
      return run.exited;
    },
  };
  child.stdout.on('data', (chunk) => {
    run.stdout += chunk;
  });
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      run.output += chunk;
    });
  }
  return run;
}

/** Runs a program to its end, and gives its standard output. A failure throws with all that it printed. */
export async function succeed(command, args, options) {
  const { code, output, stdout } = await launch(command, args, options).exited;
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${code}:\n${output}`);
  return stdout;
}

export async function freePort() {
  const server = createServer();
  const { port } = new URL(await listen(server));
  await once(server.close(), 'close');
  return port;
}
