// A release's test in test/formats is never edited, so it imports modules by the paths and names that they had then.
// vitest.config.ts leads the paths that are gone to this file.
// These are the codes of format 1. A later code needs a later sample, which test/formats/inboxes.test.ts sees to.
export {
  CHECK_SUBSCRIPTION,
  CHECK_USER,
  DELIVER_PAGE,
  ERASE,
  FLUSH,
  FULL,
  NEXT_PAGE,
  PARTS,
  RETRY_PAGE,
  REVOKE,
  SUMMARIZE,
  UNREADABLE,
  WHOLE_PART,
} from '../../shared/message-codes.ts';
export { AccessTokens } from '../../shared/store/credentials/access-tokens.ts';
export { Tickets } from '../../shared/store/credentials/tickets.ts';
export { Users } from '../../shared/store/credentials/users.ts';
export { SavedMetaSubscriptions as Watched } from '../../shared/store/topics/meta-subscriptions.ts';
