import { path } from './api.js';
import { h } from './dom.js';
import { empty, heading, link, live, refresh, select, table, when } from './widgets.js';

/** @typedef {import('./api.js').Reply<'activity'>} Activity */

/** @type {(buckets: number[], activity: Activity) => HTMLElement} */
function chart(buckets, { since, until }) {
  const most = Math.max(...buckets, 1);
  const bars = buckets.map((count, at) => {
    const start = new Date(since + ((until - since) * at) / buckets.length);
    const bar = h('span', { className: count > 0 ? 'some' : '', title: `${count} from ${start.toLocaleString()}` });
    bar.style.height = `${(100 * count) / most}%`;
    return bar;
  });
  return h('div', { className: 'chart', role: 'img', ariaLabel: `Changes over time, at most ${most} a bar` }, bars);
}

/** @param {Activity} activity */
function draw(activity) {
  const topics = table(
    activity.topics,
    {
      Topic: ({ topic }) => link(path`/topics/${topic}`, topic),
      Activity: ({ buckets }) => chart(buckets, activity),
      Changes: ({ changes }) => changes,
      Batches: ({ batches }) => batches,
      Latest: ({ lastAt }) => when(lastAt),
    },
    empty('Nothing has arrived in this time. Send a test event, or run "graphpush doctor" to check the way from Meta.'),
  );
  return [topics, h('small', {}, 'Since ', when(activity.since))];
}

export function topicsView() {
  const hours = select({ 1: 'Last hour', 24: 'Last day', 168: 'Last week' });
  Object.assign(hours, { value: '24', ariaLabel: 'Period', onchange: refresh });
  return [heading('Topics', hours), live(() => `/topics?hours=${hours.value}`, draw, 5000)];
}
