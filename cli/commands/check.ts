import { randomInt } from 'node:crypto';
import { Command } from 'commander';
import { postCallback } from '../../local/post-callback.ts';
import { reach } from '../../local/reach.ts';
import { type SampleOptions, sample } from '../../shared/samples/samples.ts';
import { generateSecret, readSecrets, SECRET_VARIABLES } from '../../shared/settings/secrets.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples, toUrl } from '../common/arguments.ts';
import { loadEnvironment } from '../common/environment.ts';
import { type Check, type Finding, note, ok, problem, runChecks } from '../common/findings.ts';
import type { OutputOptions } from '../common/output.ts';
import { appSecretFromEnvironment } from '../common/receiver.ts';

const DEADLINE_MS = 5000;

/** Whether the receiver echoes a challenge that comes with this token. */
export async function echoesChallenge(url: string, verifyToken: string): Promise<{ status: number; echoed: boolean }> {
  const address = new URL(url);
  const challenge = String(randomInt(1e8, 1e9));
  const params = { 'hub.mode': 'subscribe', 'hub.challenge': challenge, 'hub.verify_token': verifyToken };
  for (const [name, value] of Object.entries(params)) address.searchParams.set(name, value);
  const response = await reach(address.href);
  return { status: response.status, echoed: (await response.text()) === challenge && response.status === 200 };
}

function checksOf(url: string, appSecret: string, verifyToken?: string): Check[] {
  const times: number[] = [];
  // Entry id 0, as the dashboard's Test button sends, so that the receiver can tell these from real events.
  const bodyOf = (options?: SampleOptions): string => sample('page.message', { id: '0', ...options }).body;

  async function accepts(options: SampleOptions, fix: string): Promise<Finding> {
    const start = performance.now();
    const { status, body } = await postCallback(url, bodyOf(options), appSecret);
    await body?.cancel();
    times.push(Math.round(performance.now() - start));
    if (status === 200) return ok('answered 200');
    return problem(`answered ${status}`, status < 300 ? 'Answer exactly 200: Meta retries anything else.' : fix);
  }

  async function refuses(sending: Promise<Response>): Promise<Finding> {
    const { status, body } = await sending;
    await body?.cancel();
    if (status >= 400 && status < 500) return ok(`refused with ${status}`);
    return problem(
      `answered ${status}`,
      'Answer 401 unless X-Hub-Signature-256 is the HMAC-SHA256 of the body under the app secret.',
    );
  }

  async function handshake(): Promise<Finding> {
    if (!verifyToken) return note('not tried', `Set ${SECRET_VARIABLES.verifyToken}.`);
    const { status, echoed } = await echoesChallenge(url, verifyToken);
    return echoed
      ? ok('echoed the challenge')
      : problem(
          `answered ${status} without the bare challenge`,
          'Answer 200 with hub.challenge as the whole body, unquoted.',
        );
  }

  async function wrongToken(): Promise<Finding> {
    const { status } = await echoesChallenge(url, generateSecret());
    return status === 200
      ? problem('answered 200', 'Answer 403 unless hub.verify_token is yours.')
      : ok(`refused with ${status}`);
  }

  async function speed(): Promise<Finding> {
    if (times.length === 0) return problem('no callback was answered');
    const detail = `the slowest took ${Math.max(...times)} ms`;
    return Math.max(...times) <= DEADLINE_MS
      ? ok(detail)
      : problem(detail, 'Store the callback, answer, and do the work afterwards.');
  }

  return [
    ['Handshake', handshake],
    ['Wrong verify token', wrongToken],
    [
      'Signed callback',
      () => accepts({}, `Check that ${SECRET_VARIABLES.appSecrets} is the secret that the receiver has.`),
    ],
    ['Forged signature', () => refuses(postCallback(url, bodyOf(), generateSecret()))],
    [
      'No signature',
      () => refuses(reach(url, { method: 'POST', body: bodyOf(), headers: { 'content-type': 'application/json' } })),
    ],
    [
      'Escaped Unicode',
      () =>
        accepts({ text: 'Zoë 🍮 1/2' }, 'Hash the bytes as they came. Parsing and writing JSON again changes them.'),
    ],
    ['1000 changes', () => accepts({ count: 1000 }, "Raise the body limit to 3 MB. Express's default is 100 KB.")],
    ['Reply within 5 s', speed],
  ];
}

export const check = new Command('check')
  .description('test a webhook receiver of your own against what Meta does')
  .argument('<url>', 'its callback URL', toUrl)
  .option('--json', 'print JSON')
  .addHelpText(
    'after',
    `\nIt uses ${SECRET_VARIABLES.appSecrets} and ${SECRET_VARIABLES.verifyToken}, also from .env.\n${examples('check http://localhost:3000/webhook')}`,
  )
  .action(async (url: string, options: OutputOptions) => {
    const checks = checksOf(url, appSecretFromEnvironment(), readSecrets(loadEnvironment()).verifyToken);
    const { status, body } = await reach(url, { method: 'POST' });
    await body?.cancel();
    if (status === 404 || status === 405)
      throw new UserError(`That address answers a POST with ${status}. Give the whole callback URL, with its path.`);
    await runChecks(options, checks);
  });
