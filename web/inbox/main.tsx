// The inbox page, at /inbox. It is for a browser that was paired with an inbox.
import { render } from 'preact';
import { showBadge } from '../common/badge.ts';
import { clientFor, loadPairing, PUSH_CHANNEL } from '../common/paired.ts';
import { SinglePage } from '../common/single-page.tsx';
import { refresh } from '../common/use-live.ts';
import { NewLinkForm } from '../pairing/new-link-form.tsx';
import { App } from './app.tsx';

const NO_INBOX = 'This browser has no inbox yet. Ask for a pairing link with an inbox, and open it here.';

async function showSignedOut(reason: string): Promise<void> {
  document.title = 'Inbox';
  render(
    <SinglePage title="You are signed out">
      <p>{reason}</p>
      <NewLinkForm />
    </SinglePage>,
    document.body,
  );
  await showBadge(0);
}

/** Takes all that the inbox showed off the screen, the notifications and the badge included. */
async function endSession(reason: string): Promise<void> {
  await showSignedOut(reason);
  const registration = await navigator.serviceWorker?.getRegistration();
  for (const notification of (await registration?.getNotifications()) ?? []) notification.close();
}

const pairing = await loadPairing();
if (pairing?.inbox) {
  new BroadcastChannel(PUSH_CHANNEL).addEventListener('message', refresh);
  document.addEventListener('visibilitychange', () => document.hidden || refresh());
  render(<App pairing={pairing} client={clientFor(pairing)} onEnded={endSession} />, document.body);
} else {
  await showSignedOut(NO_INBOX);
}
