// The pairing page, at /pair. The link's code is in the fragment, which a browser sends to no server.
import { render, type VNode } from 'preact';
import { messageOf } from '../common/request.ts';
import { checkCode } from './api.ts';
import { canGetPushes } from './browser.ts';
import { wasPairedWith } from './pair.ts';
import { NotPaired, Offer, Paired, Unsupported } from './screens.tsx';

async function screenFor(code: string): Promise<VNode> {
  if (wasPairedWith(code)) return <Paired text="This device is paired." />;
  const pairing = await checkCode({ code });
  return canGetPushes ? <Offer code={code} pairing={pairing} /> : <Unsupported />;
}

addEventListener('hashchange', () => location.reload());
screenFor(location.hash.slice(1))
  .catch((error) => <NotPaired reason={messageOf(error)} />)
  .then((screen) => render(screen, document.body));
