import { closest } from 'fastest-levenshtein';
import { objectOf } from '../../shared/callbacks/change.ts';
import { readId } from '../../shared/input/topic.ts';
import { SAMPLE_NAMES, type SampleName, type SampleOptions, sample } from '../../shared/samples/samples.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples, numberFrom } from '../common/arguments.ts';
import { postAll, posting, type ReceiverOptions } from '../common/receiver.ts';

/** Meta puts at most this many changes into one callback. */
const PER_CALLBACK = 1000;

/** Takes an id, or a whole topic of the event's object. */
function idFor(event: SampleName, typed: string): string {
  const reading = readId(typed, objectOf(sample(event).topic));
  if ('problem' in reading) throw new UserError(printable(`--id ${reading.problem}`));
  return reading.value;
}

export const trigger = posting('trigger')
  .description('send signed sample callbacks')
  .argument('<event>', SAMPLE_NAMES.join(', '))
  .option('--count <number>', 'how many changes', numberFrom(1, 1_000_000), 1)
  .option('--id <id>', 'the Page, account or user; 0 makes it a dashboard test')
  .option('--from <name>', 'who wrote it, for events that name them')
  .option('--text <text>', 'what they wrote, for events that have text')
  .addHelpText(
    'after',
    examples(
      'trigger page.comment --count 50',
      'trigger whatsapp.message --text Hello --url http://localhost:3000/webhook',
    ),
  )
  .action(async (event: SampleName, options: ReceiverOptions & SampleOptions & { count: number }) => {
    if (!SAMPLE_NAMES.includes(event)) {
      throw new UserError(
        `There is no event "${printable(event)}". Did you mean ${closest(event, SAMPLE_NAMES)}? --help lists them all.`,
      );
    }
    const id = options.id === undefined ? undefined : idFor(event, options.id);
    const countAt = (index: number): number => Math.min(options.count - index * PER_CALLBACK, PER_CALLBACK);
    await postAll(
      options,
      Math.ceil(options.count / PER_CALLBACK),
      (index) => sample(event, { ...options, id, count: countAt(index) }).body,
    );
  });
