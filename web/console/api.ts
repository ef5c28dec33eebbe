// Every route that the console calls. Most reads are given as a `Source`, which a page can load again and again. The
// other calls are made at once, and return a promise.
import { path } from '../common/request.ts';
import type { Bodies, List, PreviewQuery, Reply } from '../common/schemas.ts';
import type { Source } from '../common/use-live.ts';
import { signedRequest } from './session.ts';
import { listSource, source } from './source.ts';

/** What a simulated device has received. Only the local runtime has this route. */
export type SimulatedPush = Reply<'notification'> & {
  channel: Exclude<Reply<'device'>['channel'], 'webhook'>;
  batchId: string;
  receivedAt: number;
};

async function send<Answer>(method: string, route: string, body?: object): Promise<Answer> {
  return (await signedRequest(method, route, body)).json();
}

export const topics = {
  activity: (hours: string) => source<Reply<'activity'>>(path`/topics?hours=${hours}`),
  named: listSource<Reply<'topic'>>('/topic-names'),
  one: (topic: string) => source<Reply<'topic'>>(path`/topics/${topic}`),
  changes: (topic: string) => listSource<Reply<'change'>>(path`/topics/${topic}/changes`),
  subscribers: (topic: string) => listSource<Reply<'subscriber'>>(path`/topics/${topic}/subscribers`, 10),
  rule: (topic: string) => source<Reply<'topicRule'>>(path`/topics/${topic}/rule`),
  name: (topic: string, body: Bodies['naming']) => signedRequest('PUT', path`/topics/${topic}`, body),
};

export const changes = {
  list: listSource<Reply<'change'>>('/changes'),
  one: (id: string) => source<Reply<'change'>>(path`/changes/${id}`),
  ofCallback: (id: string) => listSource<Reply<'change'>>(path`/callbacks/${id}`),
  relays: (id: string) => listSource<Reply<'relayAttempt'>>(path`/callbacks/${id}/relays`),
  sendSample: (body: Bodies['testEvent']) => signedRequest('POST', '/test-events', body),
};

export const batches = {
  one: (id: string) => source<Reply<'batch'>>(path`/batches/${id}`),
  deliveries: (id: string) => listSource<Reply<'delivery'>>(path`/batches/${id}/deliveries`),
  pushes: (id: string) => listSource<Reply<'sentPush'>>(path`/batches/${id}/pushes`),
};

export const devices = {
  list: listSource<Reply<'device'>>('/devices'),
  one: (id: string) => source<Reply<'device'>>(path`/devices/${id}`),
  delete: (id: string) => signedRequest('DELETE', path`/devices/${id}`),
  setPreferences: (id: string, body: Bodies['preferences']) =>
    send<Reply<'device'>>('PATCH', path`/devices/${id}`, body),
  sendTestPush: (id: string) => send<Reply<'directPush'>>('POST', path`/devices/${id}/test-push`),
  newPairing: (body: Bodies['newPairing']) => send<Reply<'link'>>('POST', '/pairings', body),
  subscriptions: (id: string) => listSource<Reply<'subscription'>>(path`/devices/${id}/subscriptions`),
  subscribe: (id: string, topic: string, body: Bodies['filter']) =>
    signedRequest('PUT', path`/devices/${id}/subscriptions/${topic}`, body),
  unsubscribe: (id: string, topic: string) => signedRequest('DELETE', path`/devices/${id}/subscriptions/${topic}`),
};

export const subjects = {
  list: listSource<Reply<'listedSubject'>>('/subjects'),
  one: (id: string) => source<Reply<'subject'>>(path`/subjects/${id}`),
  devices: (id: string) => listSource<Reply<'device'>>(path`/devices?subject=${id}`),
  save: (id: string, body: Bodies['subject']) => signedRequest('PUT', path`/subjects/${id}`, body),
  setPreferences: (id: string, body: Bodies['subjectPreferences']) =>
    send<Reply<'subject'>>('PATCH', path`/subjects/${id}`, body),
  grant: (id: string, topic: string) => signedRequest('PUT', path`/subjects/${id}/topics/${topic}`),
  revoke: (id: string, topic: string) => signedRequest('DELETE', path`/subjects/${id}/topics/${topic}`),
  delete: (id: string) => signedRequest('DELETE', path`/subjects/${id}`),
};

export const rules = {
  list: listSource<Reply<'rule'>>('/rules'),
  save: (pattern: string, body: Bodies['rule']) => signedRequest('PUT', path`/rules/${pattern}`, body),
  delete: (pattern: string) => signedRequest('DELETE', path`/rules/${pattern}`),
  preview: (query: PreviewQuery, body: Bodies['rule']) =>
    send<Reply<'preview'>>(
      'POST',
      `/previews?${new URLSearchParams(Object.entries(query).filter(([, value]) => value))}`,
      body,
    ),
};

export const queues = {
  status: source<Reply<'status'>>('/status'),
  deadLetters: source<List<Reply<'deadLetter'>>>('/dead-letters'),
  redrive: (queue: Reply<'deadLetter'>['queue']) => signedRequest('POST', '/dead-letters/redrive', { queue }),
};

export const unreadable = {
  list: listSource<Reply<'unreadable'>>('/unreadable'),
  one: (id: string) => source<Reply<'unreadable'>>(path`/unreadable/${id}`),
  body: (id: string): Source<string> => ({
    key: id,
    load: async () => (await signedRequest('GET', path`/unreadable/${id}/body`)).text(),
  }),
  delete: (id: string) => signedRequest('DELETE', path`/unreadable/${id}`),
  replay: (id: string) => send<Reply<'intake'>>('POST', path`/unreadable/${id}/replay`),
};

/** Each page of results comes from looking through this many topics and devices. */
const SEARCHED = 1000;

export const search = (query: string) => listSource<Reply<'searchResult'>>(path`/search?q=${query}`, SEARCHED);

export const simulated = {
  pushes: source<List<SimulatedPush>>('/simulated/pushes'),
  addDevice: (channel: SimulatedPush['channel'], event: Bodies['testEvent']) =>
    signedRequest('POST', '/simulated/devices', { channel, event }),
};
