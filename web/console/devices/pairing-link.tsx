import { Form, Submit } from '../../common/form.tsx';
import type { Reply } from '../../common/schemas.ts';
import { useForm } from '../../common/use-form.ts';
import { Warning } from '../widgets/layout.tsx';
import { Time } from '../widgets/values.tsx';
import { QrCode } from './qr-code.tsx';

export function PairingLink({ url, expiresAt, close }: Reply<'link'> & { close(): void }) {
  const copying = useForm({ submit: () => navigator.clipboard.writeText(url) });
  return (
    <Form state={copying}>
      <QrCode text={url} />
      <p>
        <a href={url} target="_blank" rel="noreferrer">
          {url}
        </a>
      </p>
      <p class="soft">
        Scan or open it on the device by <Time at={expiresAt} />. It works once, for whoever has it.
      </p>
      {!url.startsWith('https:') && (
        <Warning>
          This address works only on this machine. For a phone, set GRAPHPUSH_PUBLIC_URL to an HTTPS tunnel.
        </Warning>
      )}
      <div class="row">
        {isSecureContext && <Submit done="Copied">Copy the link</Submit>}
        <button type="button" class="end" onClick={close}>
          Done
        </button>
      </div>
    </Form>
  );
}
