import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { createWebhook } from '../../functions/webhook/webhook.ts';
import { toEvent } from '../../local/function-url.ts';
import { signCallback } from '../../shared/callbacks/signature.ts';
import { systemClock } from '../../shared/messaging/clock.ts';
import { sample } from '../../shared/samples/samples.ts';
import { readSettings } from '../../shared/settings/settings.ts';
import { compare, inChildProcess, repeat, silent } from './measure.ts';

const SECRET = '0123456789abcdef0123456789abcdef';
const CALLS = 10;
/** Many short rounds, since a shared machine's speed changes from second to second. */
const ROUNDS = { rounds: 61, warmUps: 10 };

export async function* measure() {
  using backend = await inChildProcess('backend-process.ts');
  let requests = 0;
  const intercept = (_call, send) => {
    requests++;
    return send();
  };
  const webhook = createWebhook({
    resources: backend.resources,
    aws: { sqs: { ...backend.aws.sqs, intercept }, s3: { ...backend.aws.s3, intercept } },
    settings: readSettings({}),
    secrets: async () => ({ appSecrets: [SECRET] }),
    clock: systemClock,
    telemetry: silent,
  });

  for (const name of ['page.message', 'page.comment', 'whatsapp.message']) {
    const { body } = sample(name, { count: 1000 });
    const headers = {
      host: 'bench',
      'content-type': 'application/json',
      'x-hub-signature-256': signCallback(body, SECRET),
    };
    const event = toEvent({ method: 'POST', url: '/webhook', headers }, Buffer.from(body));
    const acknowledge = async () => assert.equal((await webhook(event)).body, '{"changes":1000,"unreadable":0}');

    requests = 0;
    await acknowledge();
    yield { figure: `AWS requests for 1000 x ${name}`, value: requests, atMost: 1 };

    const { ours, floor } = await compare(
      {
        ours: repeat(CALLS, acknowledge),
        floor: repeat(CALLS, () => [createHmac('sha256', SECRET).update(body).digest(), JSON.parse(body)]),
      },
      ROUNDS,
    );
    const ms = (micros) => (micros / CALLS / 1000).toFixed(2);
    const detail = `${ms(ours)} ms against ${ms(floor)} ms, for ${Math.round(body.length / 1024)} KB`;
    yield { figure: 'its CPU, against HMAC and JSON.parse', value: ours / floor, atMost: 5, detail };
  }
}
