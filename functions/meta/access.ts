import pMap from 'p-map';
import { GraphError } from '../../shared/graph/graph-error.ts';
import { CHECK_USER, CHECK_USER_MS } from '../../shared/hops.ts';
import { asText } from '../../shared/json.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import { Devices } from '../../shared/store/devices.ts';
import { Subscriptions } from '../../shared/store/subscriptions.ts';
import { ownerOf, type User, userTopic } from '../../shared/store/users.ts';
import { repeatIn, type Timers } from '../timers.ts';
import type { MetaApp } from './app.ts';

/** Meta's times are whole seconds, on its own clock. */
const SKEW_MS = 60_000;
const EXPIRED = 463;

/** What users who log in with Facebook may hear of. Every step can be repeated after a crash. */
export interface Access {
  logIn(userId: string, accessToken: string): Promise<User>;
  /** Asks Meta which Pages the user still manages. */
  check(user: User): Promise<void>;
  /** Ends their subscriptions and tokens, unless they have logged in again since `at`. Returns whether it did. */
  end(userId: string, at?: number): Promise<boolean>;
}

export function createAccess(app: MetaApp, context: StoreContext, timers: Timers): Access {
  const { users, accessTokens } = app;
  const [devices, subscriptions] = [new Devices(context), new Subscriptions(context)];
  const each = <T>(items: T[], step: (item: T) => Promise<unknown>): Promise<unknown> =>
    pMap(items, step, { concurrency: 8 });

  async function tokensOf(userId: string, accessToken: string): Promise<User['tokens']> {
    const tokens = { [userTopic(userId)]: accessToken };
    for await (const page of (await app.graph(accessToken)).connection('me', 'accounts', {
      fields: ['id', 'access_token'],
      limit: 100,
    })) {
      tokens[`page:${asText(page.id)}`] = asText(page.access_token) ?? '';
    }
    return tokens;
  }

  /** A user's token expires after 60 days, but their Page tokens work for as long as they manage the Page. */
  async function stillWorking({ id, tokens }: User): Promise<User['tokens']> {
    const working = { ...tokens };
    await each(Object.entries(tokens), async ([topic, token]) => {
      if (topic === userTopic(id)) return;
      await (await app.graph(token)).get('me', { fields: ['id'] }).catch((error) => {
        if (!isRefusal(error)) throw error;
        delete working[topic];
      });
    });
    return working;
  }

  async function dropTopics(userId: string, before: User['tokens'], after: User['tokens']): Promise<void> {
    const lost = Object.keys(before).filter((topic) => !(topic in after));
    const owned = lost.length > 0 ? await devices.ownedBy(ownerOf(userId)) : [];
    await each(lost, (topic) =>
      Promise.all([accessTokens.delete(topic, userId), ...owned.map(({ id }) => subscriptions.delete(id, topic))]),
    );
  }

  const shareTokens = (userId: string, tokens: User['tokens']): Promise<unknown> =>
    each(
      Object.entries(tokens).filter(([, token]) => token),
      ([topic, token]) => accessTokens.put(topic, token, userId),
    );

  async function end(userId: string, at = Number.POSITIVE_INFINITY): Promise<boolean> {
    const user = await users.get(userId);
    if (user && user.loggedInAt > at + SKEW_MS) return false;
    await dropTopics(userId, user?.tokens ?? {}, {});
    // From here on no device token of theirs works, so nothing can be added behind what follows.
    await users.delete(userId);
    await each(await devices.ownedBy(ownerOf(userId)), ({ id }) => subscriptions.deleteAll(id));
    await Promise.all([subscriptions.deleteTopic(userTopic(userId)), accessTokens.delete(userTopic(userId))]);
    await timers.ofMeta(userId).removeMessages(CHECK_USER);
    return true;
  }

  return {
    end,
    async logIn(userId, accessToken) {
      const [before, tokens] = await Promise.all([users.get(userId), tokensOf(userId, accessToken)]);
      await repeatIn(timers.ofMeta(userId), CHECK_USER, userId, CHECK_USER_MS);
      await dropTopics(userId, before?.tokens ?? {}, tokens);
      const user = await users.logIn(userId, tokens);
      await shareTokens(userId, tokens);
      return user;
    },
    async check(user) {
      const tokens = await tokensOf(user.id, user.tokens[userTopic(user.id)] ?? '').catch((error) => {
        if (!isRefusal(error)) throw error;
        return error.subcode === EXPIRED ? stillWorking(user) : undefined;
      });
      if (!tokens) return void (await end(user.id, user.loggedInAt - SKEW_MS));
      await dropTopics(user.id, user.tokens, tokens);
      if (!(await users.setTokens(user, tokens))) return;
      // Again, for a subscription that was added while the user still had the Page.
      await dropTopics(user.id, user.tokens, tokens);
      await shareTokens(user.id, tokens);
    },
  };
}

/** Whether Meta has said no, rather than failed to answer. */
function isRefusal(error: unknown): error is GraphError {
  return error instanceof GraphError && (error.kind === 'token' || error.kind === 'permission');
}
