import { createRequire } from 'node:module';
import { Command } from 'commander';
import { apiKey } from './commands/api-key.ts';
import { check } from './commands/check/check.ts';
import { consoleLink } from './commands/console.ts';
import { deadLetters } from './commands/dead-letters.ts';
import { dev } from './commands/dev.ts';
import { devices } from './commands/devices.ts';
import { doctor } from './commands/doctor/doctor.ts';
import { listen } from './commands/listen/listen.ts';
import { meta } from './commands/meta.ts';
import { pair } from './commands/pair.ts';
import { replay } from './commands/replay.ts';
import { rules } from './commands/rules.ts';
import { send } from './commands/send.ts';
import { setup } from './commands/setup.ts';
import { subjects } from './commands/subjects.ts';
import { tail } from './commands/tail.ts';
import { topics } from './commands/topics.ts';
import { trace } from './commands/trace.ts';
import { trigger } from './commands/trigger.ts';
import { unreadable } from './commands/unreadable.ts';
import { warnAboutSettings } from './common/environment.ts';
import { stopWithLauncher } from './common/launcher.ts';
import { run } from './common/run.ts';

const GROUPS = {
  'Set up:': [dev, setup, meta, pair, apiKey],
  'Test:': [trigger, send, check, listen, replay],
  'Operate:': [consoleLink, doctor, tail, trace, topics, subjects, devices, rules, deadLetters, unreadable],
};

const program = new Command('graphpush')
  .description('Meta webhooks in, batched push notifications out')
  .version(createRequire(import.meta.url)('graphpush/package.json').version)
  .helpCommand(false)
  // The doctor has the same warnings among its findings.
  .hook('preSubcommand', (_program, command) => (command === doctor ? undefined : warnAboutSettings()));
for (const [heading, commands] of Object.entries(GROUPS)) {
  for (const command of commands) program.addCommand(command.helpGroup(heading));
}

// A program such as "head" closes the pipe once it has read enough, which is no reason for an error.
process.stdout.on('error', () => process.exit());

stopWithLauncher();
await run(() => program.parseAsync());
