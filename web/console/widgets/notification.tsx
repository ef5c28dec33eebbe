import type { ComponentChildren } from 'preact';
import type { Reply } from '../../common/schemas.ts';
import { Icon } from '../../common/single-page.tsx';
import { TheirText } from './values.tsx';

interface NotificationProps {
  push: Pick<Reply<'notification'>, 'title' | 'body'>;
  /** Shows all of a long body, where a lock screen shows a few lines. */
  whole?: boolean;
  /** The small print below it. */
  children: ComponentChildren;
}

/** A push as a lock screen shows it. */
export function Notification({ push, whole, children }: NotificationProps) {
  return (
    <div class="notification">
      <Icon size={34} />
      <div>
        <div class="title">
          <TheirText text={push.title} clamped={!whole} />
        </div>
        <TheirText text={push.body} clamped={!whole} />
        <div class="small-print">{children}</div>
      </div>
    </div>
  );
}
