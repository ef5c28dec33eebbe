import pMap from 'p-map';
import { GraphError } from '../../../shared/graph/graph-error.ts';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import { Subscriptions } from '../../../shared/store/audiences/subscriptions.ts';
import type { StoreContext } from '../../../shared/store/context.ts';
import {
  type AccountAccess,
  ownerOf,
  rightsOf,
  type User,
  userTopic,
} from '../../../shared/store/credentials/users.ts';
import { TopicNames } from '../../../shared/store/topics/topic-names.ts';
import type { Telemetry } from '../../../shared/telemetry.ts';
import type { SubjectKeeper } from '../subjects/keeper.ts';
import { type Accounts, accountsOf } from './accounts.ts';
import type { MetaApp } from './app.ts';
import { withUnlisted } from './unlisted.ts';

/** The leeway when a time of Meta's is compared with one of ours. Meta's are whole seconds, from its own clock. */
const SKEW_MS = 60_000;
/** The subcode for a user who has removed the app. */
const REMOVED = 458;

/** Decides which topics a user who logs in with Facebook may subscribe to. Every step can be repeated after a crash. */
export interface Access {
  /** The notices say which Pages were left out, and why. */
  logIn(userId: string, accessToken: string): Promise<{ user: User; notices: string[] }>;
  /** Asks Meta which Pages the user still has, and with which tasks. */
  check(user: User): Promise<void>;
  /**
   * Ends their subscriptions, tokens and inbox, unless they have logged in again since `at`. Returns whether it did.
   */
  end(userId: string, at?: number): Promise<boolean>;
  /** Ends their access, and deletes their devices too. */
  delete(userId: string): Promise<void>;
}

export function createAccess(app: MetaApp, context: StoreContext, keeper: SubjectKeeper, telemetry: Telemetry): Access {
  const { users, accessTokens } = app;
  const devices = new Devices(context);
  const subscriptions = new Subscriptions(context);
  const topicNames = new TopicNames(context);
  const each = <T>(items: T[], step: (item: T) => Promise<unknown>): Promise<unknown> =>
    pMap(items, step, { concurrency: 8 });

  /** Asks Meta for the user's accounts, and keeps their names. */
  async function ask(userId: string, accessToken: string): Promise<Accounts> {
    const accounts = await accountsOf(app, userId, accessToken);
    await topicNames.learn(accounts.names);
    return accounts;
  }

  async function dropTopics(userId: string, before: User['tokens'], after: User['tokens']): Promise<void> {
    const lost = Object.keys(before).filter((topic) => !(topic in after));
    if (lost.length > 0) telemetry.info('A user has lost topics', { topics: lost.join() });
    const owned = lost.length > 0 ? await devices.ownedBy(ownerOf(userId)) : [];
    await each(lost, (topic) =>
      Promise.all([accessTokens.delete(topic, userId), ...owned.map(({ id }) => subscriptions.delete(id, topic))]),
    );
  }

  /**
   * Brings the user's subscriptions, their subject and the topics' access tokens in line with the user's access. It
   * runs after the user is stored, so it also finds a subscription that was added while its Page was being dropped.
   */
  async function apply(userId: string, accountAccess: AccountAccess): Promise<void> {
    await each(await devices.ownedBy(ownerOf(userId)), ({ id }) =>
      subscriptions.keepGrantedTo(id, rightsOf(accountAccess)),
    );
    await keeper.set(ownerOf(userId), () => ({ rights: rightsOf(accountAccess) }));
    await each(Object.entries(accountAccess.tokens), ([topic, token]) => {
      const readsLeads = accountAccess.areas?.[topic]?.includes('leads') ?? true;
      return readsLeads ? accessTokens.put(topic, token, userId) : accessTokens.offer(topic, token, userId);
    });
  }

  async function end(userId: string, at = Number.POSITIVE_INFINITY): Promise<boolean> {
    const user = await users.get(userId);
    if (user && user.loggedInAt > at + SKEW_MS) return false;
    await dropTopics(userId, user?.tokens ?? {}, {});
    // Once the user is deleted, none of their device tokens works, so they cannot subscribe again during the steps
    // below.
    await users.delete(userId);
    await keeper.delete(ownerOf(userId));
    await each(await devices.ownedBy(ownerOf(userId)), keeper.devices.silence);
    await Promise.all([subscriptions.deleteTopic(userTopic(userId)), accessTokens.delete(userTopic(userId))]);
    if (user) telemetry.info("A user's access has ended");
    return true;
  }

  return {
    end,
    async delete(userId) {
      await end(userId);
      for (const { id } of await devices.ownedBy(ownerOf(userId))) await devices.delete(id);
    },
    async logIn(userId, accessToken) {
      const [before, accounts] = await Promise.all([users.get(userId), ask(userId, accessToken)]);
      await dropTopics(userId, before?.tokens ?? {}, accounts.tokens);
      const user = await users.logIn(userId, accounts);
      await apply(userId, accounts);
      return { user, notices: accounts.notices };
    },
    async check(user) {
      const token = user.tokens[userTopic(user.id)] ?? '';
      const listed = await ask(user.id, token).catch((error) => {
        // Only an error about the token is taken as news of this user's access. A missing permission can be the app's
        // fault, and would end every user's access at once.
        if (!(error instanceof GraphError && error.kind === 'token')) throw error;
        return error.subcode === REMOVED ? undefined : { tokens: { [userTopic(user.id)]: token }, listed: [] };
      });
      if (!listed) return void (await end(user.id, user.loggedInAt - SKEW_MS));
      const accountAccess = await withUnlisted(app, context.clock, user, listed);
      await dropTopics(user.id, user.tokens, accountAccess.tokens);
      if (await users.setAccountAccess(user, accountAccess)) await apply(user.id, accountAccess);
    },
  };
}
