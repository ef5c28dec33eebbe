import { GraphError } from '../../shared/graph/graph-error.ts';
import {
  CHECK_SUBSCRIPTION,
  CHECK_SUBSCRIPTION_MS,
  CHECK_USER,
  CHECK_USER_MS,
  ERASE,
  malformed,
  REVOKE,
  unknown,
} from '../../shared/message-codes.ts';
import type { Handler } from '../../shared/messaging/handler.ts';
import { Message } from '../../shared/messaging/message.ts';
import type { Runtime } from '../../shared/runtime.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import { Tickets } from '../../shared/store/credentials/tickets.ts';
import { permissionsTopic, userTopic } from '../../shared/store/credentials/users.ts';
import { eraseHistory } from '../../shared/store/history/erase.ts';
import { type MetaSubscription, SavedMetaSubscriptions } from '../../shared/store/topics/meta-subscriptions.ts';
import { describeError } from '../../shared/text.ts';
import { Problem } from '../common/http.ts';
import { createAccess } from '../common/meta-sync/access.ts';
import type { MetaApp } from '../common/meta-sync/app.ts';
import { createMetaSubscriptions } from '../common/meta-sync/subscriptions.ts';
import { renewToken } from '../common/meta-sync/tokens.ts';
import type { SubjectKeeper } from '../common/subjects/keeper.ts';
import { repeatIn, type TimerCallback } from '../common/timers.ts';

/**
 * Handles the timers that concern Meta: the regular checks of subscriptions and users, and ending or erasing a user.
 */
export function createMetaTimers(
  runtime: Runtime,
  context: StoreContext,
  app: MetaApp,
  keeper: SubjectKeeper,
): TimerCallback {
  const { telemetry, clock } = runtime;
  const savedSubscriptions = new SavedMetaSubscriptions(context);
  const deletions = new Tickets(context, 'deletion');
  const access = createAccess(app, context, keeper, telemetry);
  const atMeta = createMetaSubscriptions(app, runtime.secrets, savedSubscriptions);

  /**
   * Subscribes again if Meta has switched a saved subscription off, or dropped some of its fields. One that now leads
   * to another callback URL was moved by a person, so it is reported but not changed back.
   */
  async function restore(saved: MetaSubscription): Promise<void> {
    const { target } = saved;
    const found = await atMeta.find(target);
    // Meta cannot tell us whether this one is on, and subscribing again does no harm.
    if (found?.unconfirmed) return atMeta.put(saved);
    const moved = found !== undefined && found.callbackUrl !== saved.callbackUrl;
    if (found?.active && !moved && saved.fields.every((field) => found.fields.includes(field))) return;
    telemetry.metric('SubscriptionsLost', 1);
    if (moved) return telemetry.error('A subscription at Meta now leads to another callback URL', { target });
    await atMeta.put({ ...saved, fields: [...new Set([...(found?.fields ?? []), ...saved.fields])] });
    telemetry.error('Meta had switched a subscription off, and it was restored', { target });
  }

  async function checkSubscription(target: string, handler: Handler): Promise<void> {
    const saved = await savedSubscriptions.get(target);
    if (!saved) return;
    await repeatIn(handler, CHECK_SUBSCRIPTION, target, CHECK_SUBSCRIPTION_MS);
    await Promise.all([
      restore(saved).catch(untilNextTime({ target }, true)),
      renewToken(app, clock, target).catch(untilNextTime({ target }, false)),
    ]);
  }

  async function checkUser(userId: string, handler: Handler): Promise<void> {
    const user = await app.users.get(userId);
    if (!user) return;
    await repeatIn(handler, CHECK_USER, userId, CHECK_USER_MS);
    await access.check(user).catch(untilNextTime({}, false));
  }

  /** Logs a failure at Meta instead of throwing it. The timer needs no retry, since the next check comes anyway. */
  const untilNextTime =
    (fields: object, alarmIfLasting: boolean) =>
    (error: unknown): void => {
      if (!(error instanceof GraphError || error instanceof Problem)) throw error;
      const passing = error instanceof GraphError && error.isPassing;
      if (alarmIfLasting && !passing) telemetry.metric('SubscriptionsLost', 1);
      telemetry.warn('A check at Meta failed', { ...fields, error: describeError(error) });
    };

  async function erase(userId: string, handler: Handler, msg: Message): Promise<void> {
    await access.delete(userId);
    const more = await Promise.all(
      [userTopic(userId), permissionsTopic(userId)].map((topic) => eraseHistory(context, topic)),
    );
    if (more.includes(true)) await handler.sendMessage(Message.obtain(msg));
    else await deletions.rewrite(msg.getData().getString('code', ''), { doneAt: clock.now() });
  }

  const steps: Record<number, (name: string, handler: Handler, msg: Message) => Promise<unknown>> = {
    [CHECK_SUBSCRIPTION]: checkSubscription,
    [CHECK_USER]: checkUser,
    [REVOKE]: (userId, _handler, msg) => access.end(userId, msg.arg1),
    [ERASE]: erase,
  };

  return async (msg, handler) => {
    const step = steps[msg.what];
    if (!step) throw unknown(msg);
    if (typeof msg.obj !== 'string') throw malformed(msg);
    await step(msg.obj, handler, msg);
  };
}
