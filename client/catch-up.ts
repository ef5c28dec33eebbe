import { GraphPushError } from './requests.ts';
import type { CatchUpFrame, InboxItem, Unread } from './types.ts';

interface Inbox {
  unread(): Promise<Unread>;
  inboxItems(): AsyncIterable<InboxItem>;
}

const MOST_ITEMS = 100;
/** An old unread item can lie behind any number of read ones, so the search has an end. */
const MOST_SEARCHED = 500;

/**
 * What is unread now, or undefined for a token without an inbox. It goes by the counts and not by the last item that
 * was seen, because a batch that closes late enters the inbox behind later ones.
 */
export async function catchUp(inbox: Inbox): Promise<CatchUpFrame | undefined> {
  const unread = await inbox.unread().catch((error) => {
    if (!(error instanceof GraphPushError && error.status === 403)) throw error;
  });
  if (!unread) return undefined;
  const items: InboxItem[] = [];
  let searched = 0;
  for await (const item of unread.total > 0 ? inbox.inboxItems() : []) {
    if (item.unread) items.push(item);
    if (items.length === Math.min(unread.total, MOST_ITEMS) || ++searched === MOST_SEARCHED) break;
  }
  return { type: 'catchUp', ...unread, items };
}
