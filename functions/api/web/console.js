// The console's frame: signing in, the bar, and which view an address shows.
import { call, session } from './api.js';
import { changesView } from './changes.js';
import { devicesView, deviceView } from './devices.js';
import { field, fill, form, h, icon, messageOf, showSingle, submit } from './dom.js';
import { queuesView } from './queues.js';
import { rulesView, ruleView } from './rules.js';
import { simulatedPanel } from './simulated.js';
import { testEventDialog } from './test-event.js';
import { topicsView } from './topics.js';
import { batchView, changeView } from './trace.js';
import { button, link } from './widgets.js';

const SECTIONS = { topics: 'Topics', changes: 'Changes', devices: 'Devices', rules: 'Rules', queues: 'Queues' };

/** Draws the view of the current address, once someone is signed in. */
let navigate = () => {};

/** @type {(section: string, id: string, settings: import('./rules.js').Settings) => HTMLElement[]} */
function viewOf(section, id, settings) {
  switch (section) {
    case 'changes':
      return id ? changeView(id) : changesView();
    case 'batches':
      return batchView(id);
    case 'devices':
      return id ? deviceView(id) : devicesView();
    case 'rules':
      return id ? ruleView(id, settings) : rulesView(settings);
    case 'queues':
      return queuesView();
    default:
      return id ? changesView(id) : topicsView();
  }
}

async function showConsole() {
  /** @type {import('./api.js').Reply<'status'>} */
  const status = await call('GET', '/status');
  const [main, dialog] = [h('main', { className: 'stack' }), testEventDialog(status)];
  const links = Object.entries(SECTIONS).map(([section, name]) => link(`/${section}`, name));
  const send = h('button', { className: 'primary', onclick: () => dialog.showModal() }, 'Test event');
  const bar = h(
    'header',
    { className: 'bar' },
    h('div', { className: 'brand' }, icon(24), 'graphpush'),
    h('nav', {}, links),
    h('div', { className: 'row end' }, send, button('Sign out', session.end)),
  );
  const columns = h('div', { className: 'columns' }, main, status.simulated.length > 0 && simulatedPanel());
  fill(document.body, bar, columns, dialog);

  navigate = () => {
    const [, section = 'topics', id = ''] = location.hash.split('/');
    for (const a of links) a.ariaCurrent = a.getAttribute('href') === `#/${section}` ? 'page' : null;
    const title = fill(main, viewOf(section, decodeURIComponent(id), status.settings)).querySelector('h1');
    document.title = `${title?.textContent} · graphpush`;
    title?.focus();
  };
  navigate();
}

/** @param {string} code */
async function signIn(code) {
  /** @type {{ token: string }} */
  const { token } = await call('POST', '/console/sessions', { code }, null);
  session.start(token);
}

/** The API key is traded for a session at once, and not kept. @param {string} [problem] */
function showSignIn(problem) {
  navigate = () => {};
  const key = h('input', { type: 'password', required: true, pattern: '\\s*[!-~]+\\s*', autocomplete: 'off' });
  async function useKey() {
    /** @type {{ url: string }} */
    const { url } = await call('POST', '/console/links', {}, key.value.trim());
    await signIn(url.split('#code=')[1] ?? '');
    await showConsole();
  }
  showSingle(
    'Sign in to graphpush',
    problem && h('p', { className: 'error', role: 'alert' }, problem),
    h('p', { className: 'soft' }, 'Open the link that "graphpush console" prints, or give the API key.'),
    form(useKey, field('API key', key), submit('Sign in')),
  );
  key.focus();
}

async function start() {
  const code = /^#code=(.*)/.exec(location.hash)?.[1];
  if (code !== undefined) {
    history.replaceState(null, '', location.pathname);
    await signIn(code).catch((error) => session.token() || Promise.reject(error));
  }
  return session.token() ? showConsole() : showSignIn();
}

session.addEventListener('end', () => showSignIn());
addEventListener('hashchange', () => (location.hash.startsWith('#code=') ? location.reload() : navigate()));
start().catch((error) => showSignIn(messageOf(error)));
