import { call } from './api.js';
import { field, form, h, submit } from './dom.js';
import { DEVICES } from './simulated.js';
import { button, refresh, row, select } from './widgets.js';

/** The dialog that puts a sample callback into the pipeline. @param {import('./api.js').Reply<'status'>} status */
export function testEventDialog({ samples, simulated }) {
  const name = Object.assign(select(Object.fromEntries(samples.map((one) => [one, one]))), { value: 'page.comment' });
  const count = h('input', { type: 'number', min: '1', max: '1000', value: '1', required: true });
  const [id, text] = [h('input', { placeholder: 'A sample one' }), h('input', { value: 'Two tickets for Friday' })];
  const channels = Object.entries(DEVICES).filter(([channel]) => simulated.includes(channel));
  const device = select({ '': 'None', ...Object.fromEntries(channels) });

  async function send() {
    const event = { name: name.value, id: id.value.trim() || undefined, count: count.valueAsNumber, text: text.value };
    if (device.value) await call('POST', '/simulated/devices', { channel: device.value, event });
    device.value = '';
    await call('POST', '/test-events', event);
    dialog.close();
    location.hash = '/changes';
    refresh();
  }

  /** @type {HTMLDialogElement} */
  const dialog = h(
    'dialog',
    { ariaLabel: 'Send a test event' },
    form(
      send,
      h('h2', {}, 'Send a test event'),
      h('p', { className: 'soft' }, "It takes the real way, so the topic's subscribers get a push."),
      row(field('Event', name), field('How many', count)),
      field('Page, account or user id', id),
      field('Text', text),
      channels.length > 0 && field('Subscribe a new simulated device', device),
      row(
        submit('Send'),
        button('Cancel', () => dialog.close()),
      ),
    ),
  );
  return dialog;
}
