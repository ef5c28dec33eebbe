import type { ComponentChildren } from 'preact';
import type { Reply } from '../../../common/schemas.ts';
import { Card } from '../../widgets/layout.tsx';
import { Notification } from '../../widgets/notification.tsx';
import type { Preview } from './use-preview.ts';

export function PreviewCard({ made, isOutdated, children }: Preview & { children?: ComponentChildren }) {
  return (
    <Card title="Preview">
      {children}
      {isOutdated && <small>The preview goes on once the problems are mended.</small>}
      {made && (
        <div class={isOutdated ? 'samples outdated' : 'samples'}>
          <Sample push={made.one} caption="One change" />
          <Sample push={made.several} caption="Several" />
        </div>
      )}
    </Card>
  );
}

function Sample({ push, caption }: { push: Reply<'notification'>; caption: string }) {
  return <Notification push={push}>{[caption, push.link, push.note].filter(Boolean).join(' · ')}</Notification>;
}

/** A rule for all topics can be previewed for each product. The value is that product's pattern. */
export function ProductChoice({ value, onChange }: { value: string; onChange(pattern: string): void }) {
  return (
    <select
      aria-label="Product to preview"
      value={value}
      onChange={({ currentTarget }) => onChange(currentTarget.value)}
    >
      <option value="page:*">Facebook Page</option>
      <option value="instagram:*">Instagram</option>
      <option value="whatsapp_business_account:*">WhatsApp</option>
      <option value="threads:*">Threads</option>
    </select>
  );
}
