import { useState } from 'preact/hooks';
import { Checkbox, SelectField, TextField } from '../../common/fields.tsx';
import { Form, Submit } from '../../common/form.tsx';
import type { Reply } from '../../common/schemas.ts';
import { useDraft } from '../../common/use-draft.ts';
import { useForm } from '../../common/use-form.ts';
import { refresh } from '../../common/use-live.ts';
import * as api from '../api.ts';
import { wordsIn } from '../typed-text.ts';
import { Cancel, DialogButton } from '../widgets/dialog-button.tsx';
import { PairingLink } from './pairing-link.tsx';

const LIFETIMES: Record<string, string> = { 120: '2 minutes', 600: '10 minutes', 3600: '1 hour' };

interface PairProps {
  /** It is offered as the link's topic. */
  topic?: string;
  /** The browser becomes this subject's, and has its topics. */
  subject?: string;
}

/** Makes a link that pairs one browser. */
export function PairButton(props: PairProps) {
  return (
    <DialogButton text="Pair a device" title="Pair a phone or a browser">
      {(close) => <Pairing {...props} close={close} />}
    </DialogButton>
  );
}

function Pairing({ topic = '', subject, close }: PairProps & { close(): void }) {
  const [link, setLink] = useState<Reply<'link'>>();
  const [draft, bind] = useDraft({ topics: topic, ttlSeconds: '600', inbox: subject !== undefined });
  const topics = subject === undefined ? wordsIn(draft.topics) : undefined;
  const form = useForm({
    labels: { topics: 'Topics', ttlSeconds: 'The link is good for', inbox: 'It may also read the inbox' },
    check: () => (topics?.length !== 0 ? [] : [{ field: 'topics', message: 'must name at least one topic' }]),
    submit: async () =>
      setLink(
        await api.devices.newPairing({ topics, subject, inbox: draft.inbox, ttlSeconds: Number(draft.ttlSeconds) }),
      ),
  });

  /** Closes the dialog and refreshes the page behind it, which may have one more device to show. */
  function finish(): void {
    close();
    refresh();
  }

  if (link) return <PairingLink {...link} close={finish} />;
  return (
    <Form state={form}>
      {topics && (
        <TextField {...bind('topics')} placeholder="page:410000000000001" hint="Put commas between several." />
      )}
      <Checkbox {...bind('inbox')} />
      <SelectField {...bind('ttlSeconds')} choices={LIFETIMES} />
      <div class="row">
        <Submit>Make the link</Submit>
        <Cancel close={close} />
      </div>
    </Form>
  );
}
