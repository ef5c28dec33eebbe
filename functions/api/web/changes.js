import { path } from './api.js';
import { h } from './dom.js';
import { badge, empty, heading, link, paged, table, when } from './widgets.js';

/** @typedef {import('./api.js').Reply<'change'>} Change */

/** @param {Change} change */
const words = ({ from, text, field }) => [
  from && [h('bdi', { className: 'soft' }, from), ': '],
  h('bdi', {}, text ?? field),
];

/** @param {string} [topic] */
export function changesView(topic) {
  /** @param {Change[]} changes */
  const draw = (changes) =>
    table(
      changes,
      {
        Received: ({ receivedAt }) => when(receivedAt),
        ...(!topic && { Topic: (change) => link(path`/topics/${change.topic}`, change.topic) }),
        Kind: ({ kind }) => badge(kind),
        Change: (change) => words(change).flat(),
        Action: ({ id }) => h('a', { href: path`#/changes/${id}`, className: 'button' }, 'Trace'),
      },
      empty('No change has arrived yet. Send a test event, and it appears here within a second or two.'),
    );
  return [heading(topic ?? 'Live changes'), paged(topic ? path`/topics/${topic}/changes` : '/changes', draw, 1500)];
}
