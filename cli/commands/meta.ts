import { text } from 'node:stream/consumers';
import type * as z from 'zod';
import type * as responses from '../../functions/api/schemas/responses.ts';
import type { ApiClient } from '../../local/api-client.ts';
import type { MetaSubscription as Subscription } from '../../local/replies.ts';
import { isTopic } from '../../shared/callbacks/change.ts';
import { hasAppFields } from '../../shared/store/topics/meta-subscriptions.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples, toList, toUrl } from '../common/arguments.ts';
import { group } from '../common/group.ts';
import { print, table } from '../common/output.ts';
import { askSecretly, confirm } from '../common/prompt.ts';
import { apiOf, connect, findTarget, type TargetOptions, targeted } from '../common/target.ts';
import { toTarget, toTopic } from '../common/topics.ts';
import { findingsOf, type TokenReport } from './doctor/meta.ts';

interface ChangeOptions extends TargetOptions {
  fields?: string[];
  yes?: boolean;
}

const TARGET = "an object for the app's own subscription (page), or a Page or account (page:123)";
/** The step that is still needed after the app has subscribed to an object. */
const ALSO_NEEDED: Record<string, string> = {
  page: 'Each Page also has to subscribe the app: graphpush meta subscribe page:<id> --fields …',
  instagram:
    'Each account also has to subscribe the app: graphpush meta subscribe instagram:<id> --fields …, or with Facebook Login its Page: graphpush meta subscribe page:<id> --fields messages',
  whatsapp_business_account:
    'Each account also has to subscribe the app: graphpush meta subscribe whatsapp_business_account:<id>',
};
const pathOf = (target: string): string => `/meta/subscriptions/${encodeURIComponent(target)}`;

const SIMULATED = 'GRAPHPUSH_APP_ID is not set, so this is the simulated Meta.';

async function isSimulated(api: ApiClient): Promise<boolean> {
  return (await api.call<z.output<typeof responses.status>>('GET', '/status')).simulated.includes('meta');
}

async function current(api: ApiClient, target: string): Promise<Subscription> {
  if (await isSimulated(api)) console.error(SIMULATED);
  return api.call('GET', pathOf(target));
}

/** Shows what would change at Meta, and throws unless the user agrees. */
async function agree(target: string, difference: string[], agreed: boolean | undefined, flag: string): Promise<void> {
  console.error([`At Meta, for ${target}:`, ...difference.map((line) => `  ${line}`)].map(printable).join('\n'));
  if (!agreed && !(await confirm('Go ahead?')))
    throw new UserError(`Nothing was changed. To go ahead without being asked, add ${flag}.`);
}

/** Prints what is wrong with a topic's token. The command has already succeeded, so a failed check is ignored. */
async function warnAboutToken(api: ApiClient, topic: string): Promise<void> {
  const response = await api.request('GET', `/topics/${encodeURIComponent(topic)}/token`);
  if (!response.ok) return;
  for (const { detail, fix } of findingsOf((await response.json()) as TokenReport))
    console.error(printable(`Warning: ${detail.replace(/\.$/, '')}. ${fix}`));
}

const list = targeted('list')
  .description("list the app's subscriptions, and those of Pages and accounts that were made from here")
  .argument('[target]', 'only this one, wherever it was made')
  .action(async (target: string | undefined, options: TargetOptions) => {
    const api = await connect(options);
    const all = target ? [await current(api, target)] : await api.list<Subscription>('/meta/subscriptions');
    const rows = all.map((one) => [
      one.target,
      one.status,
      one.watched ? 'yes' : 'no',
      one.fields,
      one.error ?? one.callbackUrl,
    ]);
    const hint = 'The app has no subscriptions. "graphpush meta subscribe page --fields feed" adds one.';
    print(options, all, table(['TARGET', 'STATUS', 'WATCHED', 'FIELDS', 'CALLBACK URL'], rows, hint));
  });

const subscribe = targeted('subscribe')
  .description('add fields to a subscription, and keep it switched on')
  .argument('<target>', TARGET, toTarget)
  .option('--fields <list>', 'such as feed,messages', toList)
  .option('--callback-url <url>', "where Meta is to send, if not to the target's own callback URL", toUrl)
  .option('--values', 'have Meta send the changed values, as it does at first')
  .option('--no-values', 'have Meta send only the names of the changed fields')
  .option('--yes', 'do not ask')
  .option('--take-over', 'do not ask, even if another callback URL loses the object')
  .action(
    async (target: string, options: ChangeOptions & { callbackUrl?: string; values?: boolean; takeOver?: boolean }) => {
      const ours = await findTarget(options);
      const api = await apiOf(ours);
      const { fields = [] } = options;
      const before = await current(api, target);
      const callbackUrl = isTopic(target) ? undefined : (options.callbackUrl ?? ours.callbackUrl);
      const takeOver = before.status !== 'missing' && before.callbackUrl !== callbackUrl;
      const difference = [
        ...(before.status === 'active' ? [] : [`+ switch it on${callbackUrl ? `, sending to ${callbackUrl}` : ''}`]),
        ...before.fields.map((field) => `  ${field}`),
        ...fields.filter((field) => !before.fields.includes(field)).map((field) => `+ ${field}`),
        ...(takeOver
          ? [
              `- ${before.callbackUrl}`,
              `+ ${callbackUrl ?? "the app's callback URL"}`,
              'WARNING: an object has one callback URL. The old one will get nothing any more, unless graphpush relays to it.',
            ]
          : []),
      ];
      const unchanged = !difference.some((line) => line.startsWith('+'));
      await agree(
        target,
        difference,
        unchanged || options.takeOver || (options.yes && !takeOver),
        takeOver ? '--take-over' : '--yes',
      );
      const after = await api.call<Subscription>('PUT', pathOf(target), {
        fields,
        callbackUrl,
        takeOver,
        includeValues: options.values,
      });
      const alsoNeeded = Object.hasOwn(ALSO_NEEDED, target) ? [`${ALSO_NEEDED[target]}`] : [];
      print(options, after, [
        `${target} is subscribed${after.fields.length > 0 ? ` to ${after.fields.join(', ')}` : ''}.`,
        ...alsoNeeded,
      ]);
      if (isTopic(target)) await warnAboutToken(api, target);
    },
  );

const unsubscribe = targeted('unsubscribe')
  .description('end a subscription, or some of its fields')
  .argument('<target>', TARGET)
  .option('--fields <list>', 'only these', toList)
  .option('--yes', 'do not ask')
  .action(async (target: string, options: ChangeOptions) => {
    if (options.fields?.length === 0)
      throw new UserError('--fields names no field. Leave it out to end the whole subscription.');
    const api = await connect(options);
    const before = await current(api, target).catch((error): Subscription => {
      if (options.fields || !(error instanceof UserError)) throw error;
      // Meta could not be asked. The API can still end a Page's subscription, and stops checking any other kind.
      return { target, status: 'unknown', fields: [], watched: true };
    });
    const kept = before.fields.filter((field) => options.fields && !options.fields.includes(field));
    const ends = before.status !== 'missing' && kept.length === 0;
    const difference = before.fields.map((field) => `${kept.includes(field) ? ' ' : '-'} ${field}`);
    if (ends)
      difference.push(`- the whole subscription${before.callbackUrl ? `, which sends to ${before.callbackUrl}` : ''}`);
    // The API refuses to end single fields of such an account and says what to do, so the user is not asked first.
    if (!(options.fields && hasAppFields(target)))
      await agree(target, difference, options.yes || !difference.some((line) => line.startsWith('-')), '--yes');
    await api.call(
      'DELETE',
      pathOf(target) + (options.fields ? `?fields=${encodeURIComponent(options.fields.join())}` : ''),
    );
    print(options, { target, fields: kept }, [
      `${target} is ${kept.length > 0 ? `still subscribed to ${kept.join(', ')}` : 'not subscribed'}.`,
    ]);
  });

const token = targeted('token')
  .description("store a Page's or account's access token, from a prompt or standard input")
  .argument('<topic>', 'such as page:123')
  .option('--simulated', 'take one from the simulated Meta instead')
  .option('--remove', 'delete it instead, so that a login can bring one')
  // Commander's own error would quote a token that was given as an argument.
  .allowExcessArguments()
  .action(
    async (
      typed: string,
      options: TargetOptions & { remove?: boolean; simulated?: boolean },
      { args }: { args: string[] },
    ) => {
      if (args.length > 1)
        throw new UserError(
          "Give the token at the prompt or on standard input, so that it stays out of your shell's history.",
        );
      // The API finds a token that an earlier version stored under a mistyped topic by that very spelling.
      const topic = options.remove ? typed : toTopic(typed);
      const api = await connect(options);
      const path = `/topics/${encodeURIComponent(topic)}/token`;
      if (options.remove) {
        await api.call('DELETE', path);
        return print(options, { topic }, [`No token is stored for ${topic} any more.`]);
      }
      if (options.simulated && options.stack) throw new UserError('--simulated is for the graphpush that runs here.');
      if (!options.simulated && (await isSimulated(api)))
        console.error(`${SIMULATED} --simulated takes a token from it.`);
      const { accessToken } = options.simulated
        ? await api.call<{ accessToken: string }>('POST', '/simulated/tokens', { topic })
        : {
            accessToken: await (process.stdin.isTTY
              ? askSecretly('Access token (it is not shown): ')
              : text(process.stdin)),
          };
      await api.call('PUT', path, { accessToken });
      print(options, { topic }, [`The token for ${topic} is stored, encrypted.`]);
      await warnAboutToken(api, topic);
    },
  );

export const meta = group('meta', list, subscribe, unsubscribe, token)
  .description("manage the app's webhook subscriptions at Meta")
  .addHelpText(
    'after',
    examples(
      'meta subscribe page --fields feed,messages',
      'meta token page:123',
      'meta subscribe page:123 --fields feed,messages',
    ),
  );
