// Expo's push service, which passes pushes on to FCM and APNs for React Native apps.
import pLimit from 'p-limit';
import { MAX_TOPIC_LENGTH } from '../callbacks/change.ts';
import { chunksOf } from '../chunks.ts';
import { asArray, asObject, asText, isObject, type JsonObject, parseJson } from '../json.ts';
import type { Clock } from '../messaging/clock.ts';
import {
  type Channel,
  type ExpoRegistration,
  type Outcome,
  type Push,
  perPush,
  type Refusal,
  secondsToLive,
} from './channel.ts';
import { Connections } from './http/connections.ts';
import { codeWord, type Poster, type Reply, retryAfterSeconds } from './http/reply.ts';
import { cutToBytes, fitPayload } from './payload.ts';

export interface ExpoOptions {
  /** Needed only by a project that has turned on enhanced security for pushes. */
  accessToken?: string;
  origin?: string;
  clock: Clock;
  poster?: Poster;
}

interface Waiting {
  token: string;
  push: Push;
  deadline: number;
  settle(outcome: Outcome): void;
  fail(error: unknown): void;
}

/** Expo's `data`, or the outcome for all that the request held. `projects` has the tokens of each, if they differ. */
type Answer = { data: unknown } | { outcome: Refusal; projects?: unknown[][] };

export const EXPO_TOKEN =
  /^(Expo(nent)?PushToken\[[!-\\^-~]{1,200}\]|[a-zA-Z\d]{8}(-[a-zA-Z\d]{4}){3}-[a-zA-Z\d]{12})$/;

/** Apple and Google take 4096 bytes, of which Expo needs some for the project's name and ids. */
const MAX_PAYLOAD_BYTES = 3600;
const MESSAGES_PER_REQUEST = 100;
/** Expo takes 1000, and its own SDK asks for 300. */
const RECEIPTS_PER_REQUEST = 300;
const CONCURRENT_REQUESTS = 6;
const PUSHES_PER_SECOND = 600;
const MAX_REPLY_LENGTH = 2 ** 20;

/** Expo's message, without the device's token. */
function buildMessage(push: Push, now: number): string {
  const { batchId, topic, unread, priority, sound = 'default', android, apns } = push;
  return fitPayload(push, MAX_PAYLOAD_BYTES, ({ text, members }) => ({
    ...text,
    data: members,
    ttl: secondsToLive(push, now),
    priority,
    sound: sound || null,
    badge: unread,
    // A repeat replaces the first one by `tag` on Android, and by `collapseId` on iOS.
    tag: batchId,
    collapseId: batchId,
    threadId: cutToBytes(topic, MAX_TOPIC_LENGTH),
    channelId: android?.channelId,
    categoryId: apns?.category,
    mutableContent: apns?.mutableContent,
    interruptionLevel: apns?.interruptionLevel,
  }));
}

/** The pushes that are sent in one turn of the event loop share requests. */
export function createExpo(options: ExpoOptions): Channel<ExpoRegistration> {
  const { accessToken, origin = 'https://exp.host', clock, poster: connections = new Connections(clock) } = options;
  const headers = {
    accept: 'application/json',
    'content-type': 'application/json',
    ...(accessToken && { authorization: `Bearer ${accessToken}` }),
  };
  const membersOf = perPush((push) => buildMessage(push, clock.now()).slice(1));
  const inTurn = pLimit(CONCURRENT_REQUESTS);
  const waiting: Waiting[] = [];

  /** A request keeps its turn for a while after its answer, so that this process stays within Expo's rate. */
  function call(route: string, body: string, deadline: number, pushes = 0): Promise<Answer> {
    const request = { path: `/--/api/v2/push/${route}`, headers, body, deadline, maxReplyLength: MAX_REPLY_LENGTH };
    const restMs = (1000 * pushes * CONCURRENT_REQUESTS) / PUSHES_PER_SECOND;
    return new Promise((resolve, reject) => {
      inTurn(async () => {
        const reply = await connections.post(origin, request);
        resolve('failure' in reply ? { outcome: retry(reply.failure) } : answerOf(reply, clock.now()));
        if (restMs > 0) await new Promise<void>((rested) => clock.setAlarm(clock.now() + restMs, rested));
      }).catch(reject);
    });
  }

  async function sendTogether(chunk: Waiting[]): Promise<void> {
    const deadline = Math.min(...chunk.map((one) => one.deadline));
    const messages = chunk.map(({ token, push }) => `{"to":${JSON.stringify(token)},${membersOf(push)}`);
    const answer = await call('send', `[${messages.join()}]`, deadline, chunk.length);
    if ('data' in answer) {
      const tickets = asArray(answer.data);
      const outcomes =
        tickets.length === chunk.length ? tickets.map((ticket) => outcomeOf(asObject(ticket), 'ticket')) : [];
      for (const [at, { settle }] of chunk.entries()) settle(outcomes[at] ?? retry('Expo answered without tickets'));
      return;
    }
    // One request may hold only one project's tokens, and a token does not show its project.
    const byProject = Map.groupBy(chunk, ({ token }) => answer.projects?.findIndex((tokens) => tokens.includes(token)));
    if (byProject.size > 1) await Promise.all([...byProject.values()].map(sendTogether));
    else for (const { settle } of chunk) settle(answer.outcome);
  }

  function flush(): void {
    for (const chunk of chunksOf(waiting.splice(0), MESSAGES_PER_REQUEST))
      sendTogether(chunk).catch((error) => {
        for (const { fail } of chunk) fail(error);
      });
  }

  return {
    send: ({ token }, push, deadline) =>
      new Promise((settle, fail) => {
        if (waiting.push({ token, push, deadline, settle, fail }) === 1) setImmediate(flush);
      }),
    async readReceipts(tickets, deadline) {
      const answers = await Promise.all(
        chunksOf(tickets, RECEIPTS_PER_REQUEST).map((ids) => call('getReceipts', JSON.stringify({ ids }), deadline)),
      );
      const given = answers.flatMap((answer) => ('data' in answer ? Object.entries(asObject(answer.data)) : []));
      return {
        receipts: new Map(given.map(([ticket, receipt]) => [ticket, outcomeOf(asObject(receipt), 'receipt')])),
        failure: answers.find((answer) => 'outcome' in answer)?.outcome,
      };
    },
    close: () => connections.close(),
  };
}

const retry = (reason: string, afterSeconds = 0): Refusal => ({ status: 'retry', reason, afterSeconds });

function answerOf(reply: Reply, now: number): Answer {
  const { status } = reply;
  const { data, errors } = asObject(parseJson(reply.body));
  const [error] = asArray(errors).filter(isObject);
  if (status === 200 && !error) return { data };
  const code = codeWord(error?.code);
  const reason = `Expo answered ${status} ${code ?? ''}`.trim();
  if (status === 408 || status === 429 || status >= 500 || code === 'TOO_MANY_REQUESTS')
    return { outcome: retry(reason, retryAfterSeconds(reply, now)) };
  if (status === 401 || status === 403 || code === 'UNAUTHORIZED')
    return { outcome: { status: 'misconfigured', reason } };
  const projects =
    code === 'PUSH_TOO_MANY_EXPERIENCE_IDS' ? Object.values(asObject(error?.details)).map(asArray) : undefined;
  return { outcome: { status: 'rejected', reason }, projects };
}

/** Tickets and receipts have one form. Their `message` is left out, since it quotes the token. */
function outcomeOf({ status, id, details }: JsonObject, what: 'ticket' | 'receipt'): Outcome {
  if (status === 'ok') return { status: 'sent', ticket: what === 'ticket' ? asText(id) : undefined };
  const code = codeWord(asObject(details).error);
  const reason = `Expo's ${what} says ${code ?? 'that it failed'}`;
  switch (code) {
    case 'DeviceNotRegistered':
      return { status: 'gone', reason };
    case 'MessageRateExceeded':
    case 'ExpoError':
    case 'ProviderError':
      return retry(reason);
    case 'InvalidCredentials':
    case 'MismatchSenderId':
      return { status: 'misconfigured', reason: `${reason}. Check the project's push credentials at Expo.` };
    default:
      return { status: 'rejected', reason };
  }
}
