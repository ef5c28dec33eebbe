// What the pairing page can show.
import { useState } from 'preact/hooks';
import { Form, Submit } from '../common/form.tsx';
import type { Reply } from '../common/schemas.ts';
import { SinglePage } from '../common/single-page.tsx';
import { TopicId } from '../common/topic-id.tsx';
import { useForm } from '../common/use-form.ts';
import { canGetPushes, needsInstalling } from './browser.ts';
import { NewLinkForm } from './new-link-form.tsx';
import { pair, redeem } from './pair.ts';

const TOPICS_SHOWN = 10;

export const goToInbox = (): void => location.replace('inbox');

interface OfferProps {
  code: string;
  pairing: Reply<'pairing'>;
  /** The browser has been signed in to an inbox before. */
  hasInbox?: boolean;
}

export function Offer({ code, pairing: { topics, names, inbox, publicKey }, hasInbox }: OfferProps) {
  const [isPaired, setPaired] = useState(false);
  const form = useForm({ submit: () => pair(code, publicKey).then(() => (inbox ? goToInbox() : setPaired(true))) });
  const inboxOnly = useForm({ submit: () => redeem(code).then(goToInbox) });
  if (isPaired) return <Paired text="A first notification is on its way. You can close this page." />;
  return (
    <SinglePage title="Get notifications here">
      <p>{inbox ? 'This device will get notifications and an inbox for:' : 'This device will hear of:'}</p>
      {topics.slice(0, TOPICS_SHOWN).map((topic) => (
        <p key={topic} class="offered">
          {names[topic] && <bdi>{names[topic]}</bdi>}
          <code>
            <TopicId topic={topic} />
          </code>
        </p>
      ))}
      {topics.length > TOPICS_SHOWN && <p>and {topics.length - TOPICS_SHOWN} more</p>}
      {hasInbox && inbox && (
        <small>If this link is for someone else, it signs this browser out of its present inbox.</small>
      )}
      {canGetPushes && (
        <Form state={form}>
          <Submit>Turn on</Submit>
        </Form>
      )}
      {inbox && (
        <Form state={inboxOnly}>
          <button type="submit">Open the inbox without notifications</button>
        </Form>
      )}
    </SinglePage>
  );
}

export function Paired({ title = 'Notifications are on', text }: { title?: string; text: string }) {
  return (
    <SinglePage title={title}>
      <p>{text}</p>
      <NewLinkForm />
    </SinglePage>
  );
}

export function NotPaired({ reason }: { reason: string }) {
  return (
    <SinglePage title="This device is not paired">
      <p>{reason}</p>
      <NewLinkForm />
    </SinglePage>
  );
}

export function Unsupported() {
  if (!needsInstalling) {
    return (
      <SinglePage title="This browser cannot get notifications">
        <p>
          {isSecureContext ? 'Open the link in a current browser, in a normal window.' : 'The link has to be HTTPS.'}
        </p>
      </SinglePage>
    );
  }
  return (
    <SinglePage title="Add this page to your Home Screen">
      <p>On an iPhone or iPad, notifications work only for pages on the Home Screen.</p>
      <ol>
        <li>Tap Share, then Add to Home Screen.</li>
        <li>Open graphpush from the Home Screen.</li>
        <li>Tap Turn on.</li>
      </ol>
    </SinglePage>
  );
}
