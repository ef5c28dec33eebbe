import { UserError } from '../../shared/user-error.ts';

/** Runs a program. What the user can put right is shown as one line; only a fault gets a stack trace. */
export async function run(program: () => Promise<unknown>): Promise<void> {
  try {
    await program();
  } catch (error) {
    console.error(error instanceof UserError ? `graphpush: ${error.message}` : error);
    process.exitCode = 1;
  }
}
