import { asUserError } from '../../shared/user-error.ts';
import { type OutputOptions, print, progress } from './output.ts';

export interface Finding {
  status: 'ok' | 'note' | 'problem';
  detail: string;
  fix?: string;
  /** What a receiver answered, if that is the finding. */
  response?: { status: number; body: string; location?: string };
}

export type Check = [name: string, run: () => Promise<Finding | Finding[]>];

export const ok = (detail: string): Finding => ({ status: 'ok', detail });
export const note = (detail: string, fix?: string): Finding => ({ status: 'note', detail, fix });
export const problem = (detail: string, fix?: string): Finding => ({ status: 'problem', detail, fix });

/** Turns an error that the user can put right into a finding. Any other error is thrown again. */
export function toProblem(error: unknown): Finding {
  return problem(asUserError(error).message);
}

/** Runs every check, whatever the others find. Any problem makes the exit code 1. */
export async function runChecks(options: OutputOptions, checks: Check[]): Promise<void> {
  const findings: (Finding & { name: string })[] = [];
  for (const [name, run] of checks) {
    progress(`Checking: ${name}`);
    const found = await run().catch(toProblem);
    findings.push(...[found].flat().map((finding) => ({ name, ...finding })));
  }
  progress('');
  const width = Math.max(...checks.map(([name]) => name.length)) + 2;
  const lines = findings.flatMap(({ name, status, detail, fix }) => [
    `${(status === 'problem' ? 'PROBLEM' : status).padEnd(9)}${name.padEnd(width)}${detail}`,
    ...(fix ? [`${' '.repeat(9 + width)}${fix}`] : []),
  ]);
  print(options, findings, lines);
  if (findings.some(({ status }) => status === 'problem')) process.exitCode = 1;
}
