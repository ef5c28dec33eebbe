// What back ends and apps do in a story of inboxes.
import { between, chance, oneOf } from '../cloud/chance.ts';
import { PAGES } from '../events.ts';

export const TOPICS = PAGES.map((page) => `page:${page}`);

/** The answer's JSON, or undefined if the call crashed, failed or was refused. */
export async function call(cloud, method, path, json, token) {
  cloud.load.calls++;
  const answer = await cloud.callApi(method, path, json, token);
  if (!answer || answer.statusCode >= 300) return undefined;
  return JSON.parse(Buffer.from(answer.body, answer.isBase64Encoded ? 'base64' : 'utf8').toString() || '{}');
}

export async function untilDone(cloud, ...request) {
  for (;;) {
    const answer = await call(cloud, ...request);
    if (answer) return answer;
    await cloud.scheduler.sleep(100);
  }
}

export const tokenFor = async (cloud, subject) =>
  (await untilDone(cloud, 'POST', '/device-tokens', { subject, inbox: true, ttlSeconds: 86_400 })).deviceToken;

/**
 * A person whose back end keeps changing their access, while their app registers, subscribes and reads. `without` has,
 * for each topic, the times during which they surely do not have it: from the answer to a call that leaves it out, to
 * the start of the next call that might give it back.
 */
export class Employee {
  without = new Map(TOPICS.map((topic) => [topic, [{ from: 0, to: Number.POSITIVE_INFINITY }]]));
  /** Each time that their app was shown a topic. */
  seen = [];
  tokens = [];

  constructor(cloud, id) {
    Object.assign(this, { cloud, id });
  }

  /** Without topics, the subject is deleted. A back end may give up after a failure. */
  async setAccess(topics, mayGiveUp = false) {
    const { cloud } = this;
    const isOpen = (topic) => this.without.get(topic).at(-1).to === Number.POSITIVE_INFINITY;
    for (const topic of topics?.filter(isOpen) ?? []) this.without.get(topic).at(-1).to = cloud.scheduler.now;
    const request = [topics ? 'PUT' : 'DELETE', `/subjects/${this.id}`, { topics }];
    if (!(await (mayGiveUp ? call : untilDone)(cloud, ...request))) return;
    for (const topic of TOPICS.filter((one) => !topics?.includes(one) && !isOpen(one)))
      this.without.get(topic).push({ from: cloud.scheduler.now, to: Number.POSITIVE_INFINITY });
    this.topics = topics;
    if (topics) this.tokens.push(await tokenFor(cloud, this.id));
  }

  async changeAccess(span) {
    for (let left = between(1, 3); left > 0; left--) {
      await this.cloud.scheduler.sleep(between(0, span / 2));
      await this.setAccess(chance(0.25) ? undefined : TOPICS.filter(() => chance(0.5)), left > 1 && chance(0.5));
    }
  }

  /** One thing that their app does, with any token that it ever had. */
  useApp() {
    const token = oneOf(this.tokens.at(-1), ...this.tokens);
    const device = `${this.id}-${between(1, 2)}`;
    const send = (...request) => call(this.cloud, request[0], request[1], request[2], token);
    return oneOf(
      () => send('PUT', `/devices/${device}`, { channel: 'fcm', token: device, badge: true }),
      () => send('PUT', `/devices/${device}/subscriptions/${oneOf(...TOPICS)}`, {}),
      () => send('POST', '/inbox/read', oneOf({}, { topic: oneOf(...TOPICS) })),
      async () => {
        const since = this.cloud.scheduler.now;
        const { data = [] } = (await send('GET', '/inbox')) ?? {};
        this.seen.push(...data.map(({ topic }) => ({ topic, since, at: this.cloud.scheduler.now })));
        const item = oneOf(...data);
        if (item) await send('POST', '/inbox/read', { topic: item.topic, upTo: item.id });
      },
    )();
  }
}
