// The flags and the lines for a schedule, which devices and subjects both have.
import { type Command, InvalidArgumentError } from 'commander';
import { readQuietHours, writeQuietHours } from '../../shared/input/quiet-hours.ts';
import type { QuietHours } from '../../shared/rules/quiet-hours.ts';
import type { Schedule } from '../../shared/rules/schedule.ts';
import { UserError } from '../../shared/user-error.ts';

/** Each of these is false after its `--no-` flag. */
export type ScheduleOptions = { [Name in keyof Schedule]?: Schedule[Name] | false };

export const orNull = <T>(value: T | false): T | null => (value === false ? null : value);

function toQuietHours(text: string): QuietHours {
  const reading = readQuietHours(text);
  if ('problem' in reading) throw new InvalidArgumentError(`It ${reading.problem}.`);
  return reading.value;
}

export function withScheduleFlags(command: Command): Command {
  return command
    .option('--time-zone <zone>', 'such as Europe/Zurich')
    .option('--no-time-zone', 'remove it')
    .option('--quiet-hours <times>', "such as 22:00-7:00, or 'mon-fri 18:00-8:00; sat,sun'", toQuietHours)
    .option('--no-quiet-hours', 'remove them')
    .option('--digest <time>', 'hold all pushes for a daily digest at this time, such as 8:00')
    .option('--no-digest', 'push as changes come');
}

/** The body that changes the schedule as the flags say, and the `others`. Refuses a command that changes nothing. */
export function changesFrom({ timeZone, quietHours, digest }: ScheduleOptions, others: object): object {
  const changes = { timeZone: orNull(timeZone), quietHours: orNull(quietHours), digest: orNull(digest), ...others };
  if (Object.values(changes).every((value) => value === undefined))
    throw new UserError('Say what to change, such as --quiet-hours 22:00-7:00. --help lists the flags.');
  return changes;
}

export function describeSchedule({ timeZone, quietHours, digest }: Schedule): string[] {
  return [
    `Time zone    ${timeZone ?? 'none'}`,
    `Quiet hours  ${quietHours ? describeQuietHours(quietHours) : 'none'}`,
    `Digest       ${digest ? `daily at ${digest}` : 'none'}`,
  ];
}

function describeQuietHours(quietHours: QuietHours): string {
  const isDaily = !Array.isArray(quietHours) && !quietHours.days;
  return isDaily ? `from ${quietHours.start} to ${quietHours.end}` : writeQuietHours(quietHours);
}
