import { Option } from 'commander';
import { closest } from 'fastest-levenshtein';
import { headersFor } from '../../local/post-callback.ts';
import { objectOf } from '../../shared/callbacks/change.ts';
import { readId } from '../../shared/input/topic.ts';
import {
  SAMPLE_NAMES,
  type Sample,
  type SampleName,
  type SampleOptions,
  sample,
} from '../../shared/samples/samples.ts';
import { SECRET_VARIABLES } from '../../shared/settings/secrets.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples, numberFrom } from '../common/arguments.ts';
import { type OutputOptions, print, table } from '../common/output.ts';
import { postAll, posting, type ReceiverOptions, readCallback, signingSecret } from '../common/receiver.ts';
import { findTarget } from '../common/target.ts';

type TriggerOptions = ReceiverOptions & SampleOptions & { count: number; print?: boolean; list?: boolean };

/** Meta puts at most this many changes into one callback. */
const PER_CALLBACK = 1000;

/** Takes an id, or a whole topic of the event's object. */
function idFor(event: SampleName, typed: string): string {
  const reading = readId(typed, objectOf(sample(event).topic));
  if ('problem' in reading) throw new UserError(printable(`--id ${reading.problem}`));
  return reading.value;
}

function list(names: SampleName[], options: OutputOptions): void {
  const events = names.map((name) => {
    const { topic, body } = sample(name);
    const [{ field, kind } = {}] = readCallback(body).changes;
    return { name, topic, field, kind };
  });
  const rows = events.map(({ name, topic, field, kind }) => [name, kind, field, topic]);
  print(options, events, table(['EVENT', 'KIND', 'FIELD', 'TOPIC'], rows, ''));
}

/** The body is a string in the JSON, since the signatures are of its very bytes. */
async function printAll(options: TriggerOptions, count: number, sampleAt: (index: number) => Sample): Promise<void> {
  const appSecret = await signingSecret(() =>
    findTarget(options).catch((error) => {
      if (options.stack !== undefined) throw error;
      throw new UserError(`Set ${SECRET_VARIABLES.appSecrets}, here or in .env, to the app secret to sign it with.`);
    }),
  );
  for (let index = 0; index < count; index++) {
    const { topic, body } = sampleAt(index);
    print({ json: true }, { topic, headers: headersFor(body, appSecret), body }, []);
  }
}

async function run(event: SampleName | undefined, options: TriggerOptions): Promise<void> {
  const ofProduct = SAMPLE_NAMES.filter((name) => name.startsWith(`${event}.`));
  if (options.list) return list(ofProduct.length > 0 ? ofProduct : SAMPLE_NAMES, options);
  if (ofProduct.length > 0)
    throw new UserError(`${event} is a product. "graphpush trigger ${event} --list" names its events.`);
  if (event === undefined)
    throw new UserError('Name an event, such as page.comment. "graphpush trigger --list" names them all.');
  if (!SAMPLE_NAMES.includes(event)) {
    throw new UserError(
      `There is no event "${printable(event)}". Did you mean ${closest(event, SAMPLE_NAMES)}? --list names them all.`,
    );
  }
  const id = options.id === undefined ? undefined : idFor(event, options.id);
  const callbacks = Math.ceil(options.count / PER_CALLBACK);
  const sampleAt = (index: number): Sample =>
    sample(event, { ...options, id, count: Math.min(options.count - index * PER_CALLBACK, PER_CALLBACK) });
  if (options.print) await printAll(options, callbacks, sampleAt);
  else await postAll(options, callbacks, (index) => sampleAt(index).body);
}

export const trigger = posting('trigger')
  .description('send signed sample callbacks')
  .argument('[event]', SAMPLE_NAMES.join(', '))
  .option('--count <number>', 'how many changes', numberFrom(1, 1_000_000), 1)
  .option('--id <id>', 'the Page, account or user; 0 makes it a dashboard test')
  .option('--from <name>', 'who wrote it, for events that name them')
  .option('--text <text>', 'what they wrote, for events that have text')
  .addOption(
    new Option('--print', 'send nothing, and print each callback with its headers as a line of JSON').conflicts('url'),
  )
  .addOption(
    new Option('--list', 'list the events, or those of a product such as whatsapp').conflicts(['print', 'url']),
  )
  .addHelpText(
    'after',
    examples(
      'trigger page.comment --count 50',
      'trigger whatsapp.message --text Hello --url http://localhost:3000/webhook',
      'trigger whatsapp.message --print > message.json',
    ),
  )
  .action(run);
