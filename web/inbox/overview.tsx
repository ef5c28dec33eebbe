import type { InboxItem } from '../../client/index.ts';
import { Action } from '../common/action.tsx';
import { path } from '../common/request.ts';
import { useLive } from '../common/use-live.ts';
import { AccountName, Bar, Changes, Count, MarkRead, NotLoaded, type ViewProps, versionOf } from './pieces.tsx';

const LOADED = 50;
const SHOWN_PER_ACCOUNT = 3;

/** Every account, those with the latest changes first, and with a few of those changes. */
export function Overview(props: ViewProps) {
  const { client, me, unread } = props;
  const { data: page, error } = useLive({ key: versionOf(unread), load: () => client.inbox({ limit: LOADED }) });
  const items = page?.data.filter(({ topic }) => me.topics.includes(topic)) ?? [];
  const byUnread = me.topics.toSorted((a, b) => (unread.topics[b] ?? 0) - (unread.topics[a] ?? 0));
  const topics = [...new Set([...items.map(({ topic }) => topic), ...byUnread])];
  return (
    <>
      <Bar>
        <h1>Inbox</h1>
        <Count of={unread.total} />
        <div class="row end">
          {unread.total > 0 && <Action text="Read all" run={() => client.markRead()} />}
          <a class="button" href="#/settings">
            Settings
          </a>
        </div>
      </Bar>
      {!page && <NotLoaded error={error} />}
      {page && items.length === 0 && (
        <p class="nothing">
          {topics.length > 0 ? 'Nothing yet. What happens on these accounts will show here.' : 'You have no accounts.'}
        </p>
      )}
      {page &&
        topics.map((topic) => (
          <Account key={topic} {...props} topic={topic} items={items.filter((item) => item.topic === topic)} />
        ))}
    </>
  );
}

function Account({ client, me, unread, topic, items }: ViewProps & { topic: string; items: InboxItem[] }) {
  const address = path`#/topics/${topic}`;
  const hasMore = items.length > SHOWN_PER_ACCOUNT;
  return (
    <section class="account">
      <h2>
        <a href={address}>
          <AccountName topic={topic} me={me} />
          <Count of={unread.topics[topic]} />
        </a>
      </h2>
      {items.length > 0 && <Changes client={client} items={items.slice(0, SHOWN_PER_ACCOUNT)} />}
      {(hasMore || items[0]?.unread) && (
        <div class="row">
          <MarkRead client={client} newest={items[0]} />
          {hasMore && (
            <a class="end" href={address}>
              Show all
            </a>
          )}
        </div>
      )}
    </section>
  );
}
