import { ApiClient } from '../../local/api-client.ts';

export const LEAD_SCOPES = ['leads_retrieval', 'pages_manage_ads', 'pages_read_engagement'];
export const RETURN_TO = 'https://app.example.com/done';

/** A browser that has been sent to the login dialog. `answer` gives the address that the dialog returns it to. */
export async function startLogin(pipeline, query = {}) {
  const started = await fetch(`${pipeline.url}/login?${new URLSearchParams(query)}`, { redirect: 'manual' });
  const cookie = started.headers.getSetCookie()[0].split(';')[0];
  return {
    async answer(choice = 'allow') {
      const dialog = await fetch(`${started.headers.get('location')}&choice=${choice}`, { redirect: 'manual' });
      return dialog.headers.get('location');
    },
    open: (url) => fetch(url, { redirect: 'manual', headers: { cookie } }),
  };
}

let users = 7_400_000_000_100_000;

/** A new user of these Pages, logged in from an app, with a device that is subscribed to all that they may have. */
export async function newUser(pipeline, pages = [], { scopes = [], ...role } = {}) {
  const id = String(++users);
  pipeline.meta.users.set(id, { pages, declined: [], removals: 0, ...role });
  pipeline.meta.objects.set(id, { name: 'Orla Venn' });
  const login = { accessToken: pipeline.meta.userToken(id, ['pages_show_list', ...scopes]) };
  const { deviceToken, topics, notices } = await new ApiClient(pipeline.url, '').call('POST', '/login', login);
  const api = new ApiClient(pipeline.url, deviceToken);
  return { id, api, deviceToken, topics, notices, device: await ownDevice(pipeline, api, `phone-${id}`, topics) };
}

/** Registers and subscribes a simulated device with a device token. */
export async function ownDevice(pipeline, api, id, topics) {
  const simulated = pipeline.local.pushServices.addDevice('fcm');
  const inbox = [];
  simulated.on('push', (push) => inbox.push(push));
  await api.call('PUT', `/devices/${id}`, simulated.registration);
  for (const topic of topics) await api.call('PUT', `/devices/${id}/subscriptions/${topic}`, {});
  return { id, inbox, refuseNext: (refusal) => simulated.refuseNext(refusal) };
}
