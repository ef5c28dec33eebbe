import { cleanOf } from '../../../shared/input/reading.ts';
import { doubtAbout, readSubscribable } from '../../../shared/input/topic.ts';
import { TextField } from '../../common/fields.tsx';
import { Form, Submit } from '../../common/form.tsx';
import { problemsAt } from '../../common/problems.ts';
import { useDraft } from '../../common/use-draft.ts';
import { useForm } from '../../common/use-form.ts';
import { refresh } from '../../common/use-live.ts';
import * as api from '../api.ts';
import { kindsIn } from '../typed-text.ts';

export function SubscribeForm({ deviceId }: { deviceId: string }) {
  const [draft, bind] = useDraft({ topic: '', kinds: '' });
  const reading = readSubscribable(draft.topic);
  const clean = cleanOf(reading);

  /** A device has one subscription to a topic, so a second one would replace the filter of the first. */
  async function subscribe(): Promise<void> {
    const topic = clean ?? draft.topic;
    const subscriptions = await api.devices.subscriptions(deviceId).all.load();
    const exists = subscriptions.some((subscription) => subscription.topic === topic);
    if (exists && !confirm(`It is subscribed to ${topic} already. Replace that subscription's kinds and fields?`))
      return;
    await api.devices.subscribe(deviceId, topic, { kinds: kindsIn(draft.kinds) });
    refresh();
  }

  const form = useForm({
    labels: { topic: 'Topic', kinds: 'Kinds' },
    check: () => problemsAt('topic', reading),
    submit: subscribe,
  });

  return (
    <Form state={form}>
      <div class="row">
        <TextField {...bind('topic')} placeholder="page:410000000000001" hint={clean && doubtAbout(clean)} required />
        <TextField {...bind('kinds')} hint="Optional, such as message, lead" />
      </div>
      <div class="row">
        <Submit>Subscribe</Submit>
      </div>
    </Form>
  );
}
