// The pairing page, at /pair. The link's code is in the fragment, which a browser sends to no server.
import { render, type VNode } from 'preact';
import { clientFor, loadPairing, type Pairing } from '../common/paired.ts';
import { messageOf } from '../common/request.ts';
import { checkCode } from './api.ts';
import { canGetPushes, needsInstalling } from './browser.ts';
import { renew, wasPairedBeforeSecrets } from './pair.ts';
import { goToInbox, NotPaired, Offer, Paired, Unsupported } from './screens.tsx';

async function resume(pairing: Pairing): Promise<VNode | undefined> {
  if (pairing.inbox) return void goToInbox();
  const problem = await renew(pairing, clientFor(pairing));
  return problem ? (
    <Paired title="Notifications may be off" text={problem} />
  ) : (
    <Paired text="This device is paired." />
  );
}

async function screenFor(code: string): Promise<VNode | undefined> {
  const stored = await loadPairing();
  if (stored && (code === '' || stored.codes.includes(code))) return resume(stored);
  if (!stored && wasPairedBeforeSecrets(code))
    return <Paired title="This link has been used here" text="If notifications have stopped, ask for a new link." />;
  const pairing = await checkCode({ code });
  // On iOS, using the link in Safari would leave none for the Home Screen app, which shares nothing with it.
  const canUse = canGetPushes || (pairing.inbox && isSecureContext && !needsInstalling);
  return canUse ? <Offer code={code} pairing={pairing} hasInbox={stored?.inbox} /> : <Unsupported />;
}

addEventListener('hashchange', () => location.reload());
screenFor(location.hash.slice(1))
  .catch((error) => <NotPaired reason={messageOf(error)} />)
  .then((screen) => render(screen, document.body));
