import { path } from './api.js';
import { h } from './dom.js';
import { empty, link, live, notification, when } from './widgets.js';

/** @typedef {{ channel: keyof typeof DEVICES, batchId: string, title: string, body: string, receivedAt: number }} Push */

export const DEVICES = { webpush: 'Browser', fcm: 'Android', apns: 'iPhone' };
const SHOWN = 5;

/** @param {import('./api.js').List<Push>} pushes */
function draw({ data }) {
  if (data.length === 0) return empty('No push yet. Send a test event, and add a simulated device there.');
  return data.slice(0, SHOWN).map((push) => {
    const trace = link(path`/batches/${push.batchId}`, 'batch');
    return notification(push, [`${DEVICES[push.channel]} · `, when(push.receivedAt), ' · ', trace]);
  });
}

/** Locally: what the simulated devices show. */
export const simulatedPanel = () =>
  h(
    'aside',
    { className: 'stack', ariaLabel: 'Simulated devices' },
    h('h2', {}, 'Simulated devices'),
    live('/simulated/pushes', draw, 1000),
  );
