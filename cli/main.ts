import { Command } from 'commander';
import { apiKey } from './api-key.ts';
import { dev } from './dev.ts';
import { run } from './run.ts';
import { setup } from './setup.ts';

const program = new Command('graphpush').description('Meta webhooks in, batched push notifications out');
for (const command of [dev, setup, apiKey]) program.addCommand(command);

await run(() => program.parseAsync());
