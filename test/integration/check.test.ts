import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../local/listen.ts';
import { signCallback } from '../../shared/callbacks/signature.ts';
import { SAMPLE_NAMES } from '../../shared/samples/samples.ts';
import { graphpush } from '../support/cli.ts';
import { scratchFolder } from '../support/pipeline.ts';
import { startWhatsAppBot } from '../support/whatsapp-bot.ts';

const ENV = { GRAPHPUSH_APP_SECRET: 'the-secret', GRAPHPUSH_VERIFY_TOKEN: 'the-token' };
const run = (args, env = ENV) => graphpush(scratchFolder(), args, env).exited;

/** Someone else's receiver, with any of the usual mistakes. With `always`, that is its answer to every POST. */
async function receiver({ quotes, anyToken, trusts, reserializes, limit = 3e6, always, ...faults }) {
  const seen = new Set();
  const server = createServer(async (request, response) => {
    const answer = (status, body, headers) => response.writeHead(status, headers).end(body);
    const query = new URLSearchParams(request.url.split('?')[1]);
    if (request.url.startsWith('/wrong')) return answer(404);
    if (request.method === 'GET') {
      const challenge = quotes ? `"${query.get('hub.challenge')}"` : query.get('hub.challenge');
      return answer(anyToken || query.get('hub.verify_token') === 'the-token' ? 200 : 403, challenge);
    }
    const body = await text(request);
    if (faults.drops) return response.destroy();
    if (always) return answer(...always);
    if (body.length > limit) return answer(413);
    const signature = signCallback(reserializes ? JSON.stringify(JSON.parse(body)) : body, 'the-secret');
    if (!trusts && request.headers['x-hub-signature-256'] !== signature) return answer(401);
    const { entry } = JSON.parse(body);
    if (faults.refusesRepeats && seen.has(body)) return answer(409);
    seen.add(body);
    const fails = (faults.oneEntry && entry.length > 1) || (faults.knownFields && !entry[0].messaging);
    answer(fails ? 500 : (faults.status ?? 200));
  });
  onTestFinished(() => server.close().closeAllConnections());
  return listen(server);
}

async function check(url, ...flags) {
  const { code, stdout } = await run(['check', url, '--json', ...flags]);
  const findings = JSON.parse(stdout);
  const named = (wanted) => findings.flatMap(({ status, name }) => (status === wanted ? name : []));
  return { code, findings, problems: named('problem'), passed: named('ok'), notes: named('note') };
}

test.each([
  [{}, []],
  [{ quotes: true }, ['Handshake']],
  [{ anyToken: true }, ['Wrong verify token']],
  [{ trusts: true }, ['Forged signature', 'No signature']],
  [{ reserializes: true }, ['Escaped Unicode']],
  [{ limit: 100_000 }, ['1000 changes']],
  [{ refusesRepeats: true }, ['Redelivery']],
  [{ oneEntry: true }, ['Several entries']],
  [{ knownFields: true }, ['Unknown field']],
  [{ status: 204 }, ['Signed callback']],
])('check finds in a receiver with %o: %j', async (mistakes, problems) => {
  expect(await check(await receiver(mistakes))).toMatchObject({
    code: Math.min(problems.length, 1),
    problems,
    notes: [],
  });
});

test.each([
  [[500, 'TypeError at the-secret'], 'answered 500: TypeError at •••', 'its log has the cause'],
  [
    [403, '<html><style>p{}</style><h1>CSRF token missing</h1>'],
    'answered 403: CSRF token missing',
    'CSRF protection refused it',
  ],
  [[301, '', { location: '/webhook/?key=hush' }], 'answered 301', /Use http:\S+\/webhook\/ as the callback URL/],
  [[401], 'answered 401', 'is the secret that the receiver has'],
])(
  'check shows the answer %j with its own advice, and passes no refusal of such a receiver',
  async (always, detail, fix) => {
    const { findings, problems, passed } = await check(await receiver({ always }));
    expect([problems, passed]).toEqual([['Signed callback'], ['Handshake', 'Wrong verify token']]);
    expect(findings[2]).toMatchObject({ detail, fix: expect.stringMatching(fix), response: { status: always[0] } });
  },
);

test('check passes a receiver that is written with whatsapp-api-js, and fails it for a product that it cannot read', async () => {
  const bot = await startWhatsAppBot('the-secret', 'the-token');
  onTestFinished(bot.stop);
  // The library answers a missing signature with a 500.
  expect(await check(bot.url)).toMatchObject({ code: 0, problems: [], notes: ['No signature'] });
  expect(bot.texts).toContain('Zoë 🍮 1/2');
  expect(await check(bot.url, '--product', 'page')).toMatchObject({ code: 1, problems: ['Signed callback'] });
});

test('check tells a receiver that gives no answer from one that is not running, or that speaks no HTTPS', async () => {
  const url = await receiver({ drops: true });
  const { findings, problems, passed } = await check(url);
  expect([problems, passed]).toEqual([['Signed callback'], ['Handshake', 'Wrong verify token']]);
  expect(findings[2].detail).toContain('closed the connection without an answer');
  expect((await run(['check', url.replace('http', 'https')])).output).toContain('Does it speak only http://?');
});

test('check says so when the path is wrong, in JSON too', async () => {
  const url = `${await receiver({})}/wrong`;
  expect((await run(['check', url])).output).toMatch(/^graphpush: .*404.*with its path.\n$/);
  expect(await check(url)).toMatchObject({ code: 1, problems: ['Receiver'] });
});

test('trigger --url serves it too, and reports a refusal', async () => {
  const args = ['trigger', 'whatsapp.message', '--count', 1500, '--url', await receiver({})];
  expect((await run(args)).output).toContain('Sent 1500 changes');
  expect(await run(args, { GRAPHPUSH_APP_SECRET: 'wrong' })).toMatchObject({
    code: 1,
    output: expect.stringContaining('callback 1 of 2 with 401'),
  });
});

test('what trigger --print writes can be posted as it is, and trigger --list names every event', async () => {
  const { headers, body } = JSON.parse((await run(['trigger', 'page.message', '--print', '--text', 'Zoë'])).stdout);
  expect((await fetch(await receiver({}), { method: 'POST', headers, body })).status).toBe(200);
  expect((await run(['trigger', 'page.message', '--print'], {})).output).toContain('Set GRAPHPUSH_APP_SECRET');
  expect(JSON.parse((await run(['trigger', '--list', '--json'], {})).stdout).map(({ name }) => name)).toEqual(
    SAMPLE_NAMES,
  );
  expect((await run(['trigger', 'threads', '--list'], {})).stdout).toMatch(/^EVENT.*\n(threads\..*\n)+$/);
});
