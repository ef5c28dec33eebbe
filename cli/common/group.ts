import { Command } from 'commander';

/** A command with subcommands. Given none, it runs the first; a mistyped one still gets its suggestion. */
export function group(name: string, first: Command, ...others: Command[]): Command {
  const command = new Command(name);
  const next = process.argv[process.argv.indexOf(name) + 1];
  command.addCommand(first, { isDefault: next === undefined || next.startsWith('-') });
  for (const other of others) command.addCommand(other);
  return command;
}
