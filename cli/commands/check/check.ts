import { Command, Option } from 'commander';
import { postCallback } from '../../../local/post-callback.ts';
import { asNoAnswer, NoAnswerError, reach } from '../../../local/reach.ts';
import { generateSecret, readSecrets, SECRET_VARIABLES } from '../../../shared/settings/secrets.ts';
import { asUserError, UserError } from '../../../shared/user-error.ts';
import { type Answer, answerTo } from '../../common/answer.ts';
import { examples, toUrl } from '../../common/arguments.ts';
import { loadEnvironment } from '../../common/environment.ts';
import { type Check, type Finding, note, ok, problem, runChecks } from '../../common/findings.ts';
import { echoesChallenge } from '../../common/handshake.ts';
import type { OutputOptions } from '../../common/output.ts';
import { appSecretFromEnvironment } from '../../common/receiver.ts';
import { showing, WHOLE_URL, whyRefused, wrong } from './advice.ts';
import { message, PRODUCTS, type Product, severalEntries, unknownField } from './callbacks.ts';

interface Receiver {
  url: string;
  appSecret: string;
  verifyToken?: string;
}

/** The first callback, of the product that the others are then of. `refused` are the products tried before it. */
interface Opening {
  product: Product;
  body: string;
  answer: Answer;
  refused: Product[];
}

const DEADLINE_MS = 5000;
const VERIFY =
  'Answer 401 unless X-Hub-Signature-256 is the HMAC-SHA256 of the body under the app secret. If you drop such a callback unread, that is safe, but cannot be seen from here.';
const BE_QUICK = 'Store the callback, answer within 5 s, and do the work afterwards.';
const isTaken = ({ status }: Answer): boolean => status >= 200 && status < 300;

const post = ({ url, appSecret, verifyToken }: Receiver, body: string, key = appSecret): Promise<Answer> =>
  answerTo(() => postCallback(url, body, key), [appSecret, verifyToken]);

/** Many receivers serve only one of Meta's products, so each is tried until one is taken. */
async function open(receiver: Receiver, products: readonly Product[]): Promise<Opening> {
  const tried: Opening[] = [];
  for (const product of products) {
    const body = message(product);
    const opening = { product, body, answer: await post(receiver, body), refused: tried.map((one) => one.product) };
    if (isTaken(opening.answer)) return opening;
    tried.push(opening);
  }
  // Meta's own examples answer 404 to another product's callback, so any other status says more.
  const telling = tried.find(({ answer }) => answer.status !== 404 && answer.status !== 405);
  if (telling) return telling;
  throw new UserError(`That address answers a POST with ${tried[0]?.answer.status}. ${WHOLE_URL}`);
}

function handshakeChecks({ url, verifyToken }: Receiver): Check[] {
  let isRefused = false;

  async function handshake(): Promise<Finding> {
    if (!verifyToken) return note('not tried', `Set ${SECRET_VARIABLES.verifyToken}.`);
    const answer = await echoesChallenge(url, verifyToken);
    if (answer.echoed) return ok('echoed the challenge');
    if (answer.status === 200)
      return wrong(answer, 'Answer 200 with hub.challenge as the whole body, unquoted.', ' without the bare challenge');
    isRefused = true;
    const fix = [404, 405, 501].includes(answer.status)
      ? 'Answer a GET at this address too, with hub.challenge as the whole body.'
      : `Check that ${SECRET_VARIABLES.verifyToken} is the token that the receiver has.`;
    return wrong(answer, fix);
  }

  async function wrongToken(): Promise<Finding> {
    const answer = await echoesChallenge(url, generateSecret());
    if (answer.echoed) return problem('echoed the challenge', 'Answer 403 unless hub.verify_token is yours.');
    if (isRefused) return note('not judged, since the right token is refused too');
    if (answer.status !== 200) return ok(`refused with ${answer.status}`);
    return showing('note', answer, 'Meta takes that as a refusal, but 403 is the usual one.', ' without the challenge');
  }

  return [
    ['Handshake', handshake],
    ['Wrong verify token', wrongToken],
  ];
}

function callbackChecks(receiver: Receiver, { product, body: first, answer: opened, refused }: Opening): Check[] {
  const times = [opened.ms];
  /** A receiver that refuses everything would otherwise pass these, or fail them all for one reason. */
  const judged = (check: Check[1]): Check[1] =>
    isTaken(opened) ? check : async () => note('not judged, since a signed callback is refused too');

  async function signed(): Promise<Finding> {
    if (opened.status !== 200) return wrong(opened, whyRefused(opened));
    return ok(
      refused.length > 0 ? `answered 200 for ${product}, though not for ${refused.join(' or ')}` : 'answered 200',
    );
  }

  const accepts = (body: string, fix: string): Check[1] =>
    judged(async () => {
      const answer = await post(receiver, body);
      times.push(answer.ms);
      // If its 2xx is the wrong one, "Signed callback" has said so.
      return [200, opened.status].includes(answer.status) ? ok(`answered ${answer.status}`) : wrong(answer, fix);
    });

  const refuses = (send: () => Promise<Answer>): Check[1] =>
    judged(async () => {
      const answer = await send();
      if (answer.status < 400) return showing('problem', answer, VERIFY);
      return answer.status < 500
        ? ok(`refused with ${answer.status}`)
        : showing('note', answer, 'It refused the callback, but by failing. 401 is the usual answer.');
    });

  const unsigned = (): Promise<Response> =>
    reach(receiver.url, { method: 'POST', body: message(product), headers: { 'content-type': 'application/json' } });

  async function speed(): Promise<Finding> {
    const detail = `the slowest took ${Math.max(...times)} ms`;
    return Math.max(...times) <= DEADLINE_MS ? ok(detail) : problem(detail, BE_QUICK);
  }

  return [
    ['Signed callback', signed],
    ['Forged signature', refuses(() => post(receiver, message(product), generateSecret()))],
    ['No signature', refuses(() => answerTo(unsigned, [receiver.appSecret, receiver.verifyToken]))],
    [
      'Escaped Unicode',
      accepts(
        message(product, { text: 'Zoë 🍮 1/2' }),
        'Hash the bytes as they came. Parsing and writing JSON again changes them.',
      ),
    ],
    [
      'Redelivery',
      accepts(first, 'Answer 200 to a callback that you have already, and ignore it. Meta repeats callbacks.'),
    ],
    [
      'Several entries',
      accepts(severalEntries(product), 'Go through every entry. Meta puts several into one callback.'),
    ],
    [
      'Unknown field',
      accepts(
        unknownField(product),
        'Answer 200 to a field that you do not know, and ignore it. Meta retries anything else.',
      ),
    ],
    [
      '1000 changes',
      accepts(message(product, { count: 1000 }), "Raise the body limit to 3 MB. Express's default is 100 KB."),
    ],
    ['Reply within 5 s', judged(speed)],
  ];
}

export const check = new Command('check')
  .description('test a webhook receiver of your own against what Meta does')
  .argument('<url>', 'its callback URL', toUrl)
  .addOption(
    new Option('--product <name>', 'whose callbacks to send; by default, the first that it takes').choices(PRODUCTS),
  )
  .option('--json', 'print JSON')
  .addHelpText(
    'after',
    `\nIt uses ${SECRET_VARIABLES.appSecrets} and ${SECRET_VARIABLES.verifyToken}, also from .env. The exit code is 1 if it finds a problem.\n${examples('check http://localhost:3000/webhook', 'check http://localhost:3000/webhook --product whatsapp --json')}`,
  )
  .action(async (url: string, options: OutputOptions & { product?: Product }) => {
    let checks: Check[];
    try {
      const receiver = {
        url,
        appSecret: appSecretFromEnvironment(),
        verifyToken: readSecrets(loadEnvironment()).verifyToken,
      };
      const opening = await open(receiver, options.product ? [options.product] : PRODUCTS).catch(asNoAnswer);
      const callbacks: Check[] =
        opening instanceof NoAnswerError
          ? [['Signed callback', async () => problem(opening.message, `The receiver's log has the cause. ${BE_QUICK}`)]]
          : callbackChecks(receiver, opening);
      checks = [...handshakeChecks(receiver), ...callbacks];
    } catch (error) {
      // A program that reads the JSON gets it even when nothing could be tried.
      if (!options.json) throw error;
      checks = [['Receiver', async () => problem(asUserError(error).message)]];
    }
    await runChecks(options, checks);
  });
