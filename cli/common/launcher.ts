// This file has to run on Node 20.

/** Set for a command that has been started again through npx, on a newer Node. */
export const RESTARTED = 'GRAPHPUSH_RESTARTED';

const CHECK_MS = 100;
/** A script that only runs graphpush, and waits for it. */
const RUNS_US = /^(graphpush|node cli\/main\.ts)\b[^&;]*$/;

/**
 * npm and npx run a command through a shell, and pass a SIGTERM only to that shell, which ends without passing it on.
 * So a command that npm runs stops, as if it had got the signal, once that shell is gone.
 */
export function stopWithLauncher(): void {
  if (!process.env[RESTARTED] && !RUNS_US.test(process.env.npm_lifecycle_script ?? '')) return;
  const launcher = process.ppid;
  const timer = setInterval(() => {
    if (process.ppid === launcher) return;
    clearInterval(timer);
    process.kill(process.pid, 'SIGTERM');
  }, CHECK_MS).unref();
}
