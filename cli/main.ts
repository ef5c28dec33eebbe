import { Command } from 'commander';
import { UserError } from '../shared/user-error.ts';
import { dev } from './dev.ts';

const program = new Command('graphpush')
  .description('Meta webhooks in, batched push notifications out')
  .addCommand(dev);

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof UserError ? `graphpush: ${error.message}` : error);
  process.exitCode = 1;
}
