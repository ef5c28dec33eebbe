// A release's test in test/formats is never edited, so it imports modules by the paths and names that they had then.
// vitest.config.ts leads the paths that are gone to this file.
export * from '../../shared/message-codes.ts';
export { AccessTokens } from '../../shared/store/credentials/access-tokens.ts';
export { Tickets } from '../../shared/store/credentials/tickets.ts';
export { Users } from '../../shared/store/credentials/users.ts';
export { SavedMetaSubscriptions as Watched } from '../../shared/store/topics/meta-subscriptions.ts';
