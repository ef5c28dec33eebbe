// The queues, and what did not get through them.
import { call, path } from './api.js';
import { h } from './dom.js';
import { action, code, empty, heading, live, paged, table, when } from './widgets.js';

/** @param {import('./api.js').Reply<'status'>} status */
function drawQueues({ queues }) {
  return table(
    queues,
    {
      Queue: ({ name }) => name,
      Waiting: ({ waiting }) => waiting,
      Running: ({ running }) => running,
      'Dead letters': ({ deadLetters }) => deadLetters,
      Action: ({ name: queue, deadLetters }) =>
        deadLetters > 0 && action('Redrive', () => call('POST', '/dead-letters/redrive', { queue })),
    },
    empty(),
  );
}

/** @param {import('./api.js').List<import('./api.js').Reply<'deadLetter'>>} letters */
const drawDeadLetters = ({ data }) =>
  table(
    data,
    { Sent: ({ sentAt }) => when(sentAt), Queue: ({ queue }) => queue, Reason: ({ reason }) => reason },
    empty('There are none. A message that keeps failing is listed here: mend the cause, then redrive its queue.'),
  );

/** @param {string} id */
async function replay(id) {
  /** @type {import('./api.js').Reply<'intake'>} */
  const { unreadable } = await call('POST', path`/unreadable/${id}/replay`);
  if (unreadable > 0) throw new Error('It still cannot be read.');
}

/** @param {import('./api.js').Reply<'unreadable'>[]} callbacks */
const drawUnreadable = (callbacks) =>
  table(
    callbacks,
    {
      Received: ({ receivedAt }) => when(receivedAt),
      Id: ({ id }) => code(id),
      Reason: ({ reason }) => reason,
      Action: ({ id }) => action('Replay', () => replay(id)),
    },
    empty('There are none. A signed callback that cannot be read is kept here, to replay after an upgrade.'),
  );

export const queuesView = () => [
  heading('Queues'),
  live('/status', drawQueues, 5000),
  h('h2', {}, 'Dead letters'),
  live('/dead-letters', drawDeadLetters),
  h('h2', {}, 'Unreadable callbacks'),
  paged('/unreadable', drawUnreadable),
];
