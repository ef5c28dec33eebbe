import { goTo } from '../../common/address.ts';
import { SelectField, TextField } from '../../common/fields.tsx';
import { Form, Submit } from '../../common/form.tsx';
import type { Bodies, Reply } from '../../common/schemas.ts';
import { useDraft } from '../../common/use-draft.ts';
import { useForm } from '../../common/use-form.ts';
import { refresh } from '../../common/use-live.ts';
import * as api from '../api.ts';
import { DEVICE_NAMES } from '../devices/simulated-panel.tsx';
import { numberIn, wholeNumberProblems } from '../typed-text.ts';
import { Cancel } from '../widgets/dialog-button.tsx';

interface Draft {
  name: NonNullable<Bodies['testEvent']['name']>;
  count: string;
  id: string;
  text: string;
  channel: api.SimulatedPush['channel'] | '';
}

const LABELS = {
  name: 'Event',
  count: 'How many',
  id: 'Page, account or user id',
  text: 'Text',
  channel: 'Subscribe a new simulated device',
};

const FIRST_DRAFT: Draft = { name: 'page.comment', count: '1', id: '', text: 'Two tickets for Friday', channel: '' };

/** Puts a sample callback into the pipeline. */
export function TestEventForm({ status, close }: { status: Reply<'status'>; close(): void }) {
  const [draft, bind] = useDraft(FIRST_DRAFT);
  const samples = Object.fromEntries(status.samples.map((name) => [name, name]));
  const channels = Object.entries(DEVICE_NAMES).filter(([channel]) => status.simulated.includes(channel));

  async function send(): Promise<void> {
    const event = {
      name: draft.name,
      id: draft.id.trim() || undefined,
      count: numberIn(draft.count),
      text: draft.text,
    };
    if (draft.channel) await api.simulated.addDevice(draft.channel, event);
    bind('channel').onChange('');
    await api.changes.sendSample(event);
    close();
    goTo('/changes');
    refresh();
  }

  const form = useForm({
    labels: LABELS,
    check: () => wholeNumberProblems('count', draft.count),
    // The route that adds a device takes the same fields, but under "event".
    fieldOf: (name) => name.replace(/^event\./, ''),
    submit: send,
  });

  return (
    <Form state={form}>
      <p class="soft">It takes the real way, so the topic's subscribers get a push.</p>
      <div class="row">
        <SelectField {...bind('name')} choices={samples} />
        <TextField {...bind('count')} required />
      </div>
      <TextField {...bind('id')} placeholder="A sample one" />
      <TextField {...bind('text')} />
      {channels.length > 0 && (
        <SelectField {...bind('channel')} choices={{ '': 'None', ...Object.fromEntries(channels) }} />
      )}
      <div class="row">
        <Submit>Send</Submit>
        <Cancel close={close} />
      </div>
    </Form>
  );
}
