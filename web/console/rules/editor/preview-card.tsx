import type { ComponentChildren } from 'preact';
import type { Reply } from '../../../common/schemas.ts';
import { Card } from '../../widgets/layout.tsx';
import { Notification } from '../../widgets/notification.tsx';
import type { Preview } from './use-preview.ts';

export function PreviewCard({ made, isOutdated, children }: Preview & { children?: ComponentChildren }) {
  return (
    <div class="preview">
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
    </div>
  );
}

function Sample({ push, caption }: { push: Reply<'notification'>; caption: string }) {
  return <Notification push={push}>{[caption, push.link, push.note].filter(Boolean).join(' · ')}</Notification>;
}
