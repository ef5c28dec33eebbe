import pMap from 'p-map';
import * as z from 'zod';
import { isTopic, objectOf } from '../../../shared/callbacks/change.ts';
import { WHATSAPP } from '../../../shared/callbacks/whatsapp.ts';
import { GraphError } from '../../../shared/graph/graph-error.ts';
import { readTarget } from '../../../shared/input/topic.ts';
import { CHECK_SUBSCRIPTION, CHECK_SUBSCRIPTION_MS } from '../../../shared/message-codes.ts';
import {
  hasAppFields,
  type MetaSubscription,
  SavedMetaSubscriptions,
} from '../../../shared/store/topics/meta-subscriptions.ts';
import { Problem } from '../../common/http.ts';
import { createMetaSubscriptions, type SubscriptionAtMeta } from '../../common/meta-sync/subscriptions.ts';
import { repeatIn } from '../../common/timers.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { storedSpelling } from '../spellings.ts';

type Shown = z.output<typeof responses.metaSubscription>;

const fieldSchema = z.string().regex(/^[\w-]{1,128}$/, 'must be the name of a field');

/** The subscriptions at Meta. */
export function metaRoutes({ runtime, context, app, timers }: ApiParts): Route[] {
  const savedSubscriptions = new SavedMetaSubscriptions(context);
  const atMeta = createMetaSubscriptions(app, runtime.secrets, savedSubscriptions);
  const one = { path: '/v1/meta/subscriptions/{target}', access: 'key', params: { target: z.string() } } as const;
  const targetOf = (typed: string): Promise<string> =>
    storedSpelling('target', typed, readTarget, (spelling) => savedSubscriptions.get(spelling));

  async function save(subscription: MetaSubscription): Promise<void> {
    await savedSubscriptions.put(subscription);
    await repeatIn(timers.ofMeta(subscription.target), CHECK_SUBSCRIPTION, subscription.target, CHECK_SUBSCRIPTION_MS);
  }

  async function showAccount(saved: MetaSubscription): Promise<Shown> {
    const { target } = saved;
    try {
      return show(target, await atMeta.find(target), saved);
    } catch (error) {
      if (!(error instanceof GraphError || error instanceof Problem)) throw error;
      return { target, status: 'unknown', fields: [], watched: true, error: error.message };
    }
  }

  return [
    route({
      method: 'GET',
      path: '/v1/meta/subscriptions',
      summary: "The app's subscriptions as Meta has them, and those of Pages and accounts that were made from here",
      access: 'key',
      response: responses.listOf(responses.metaSubscription),
      async handle() {
        const [own, all] = await Promise.all([atMeta.list(), savedSubscriptions.all()]);
        const { accounts = [], objects = [] } = Object.groupBy(all, ({ target }) =>
          isTopic(target) ? 'accounts' : 'objects',
        );
        const shown = [...new Set([...own, ...objects].map(({ target }) => target))].map((target) => {
          const isIt = (one: MetaSubscription): boolean => one.target === target;
          return show(target, own.find(isIt), objects.find(isIt));
        });
        return {
          data: [...shown, ...(await pMap(accounts, showAccount, { concurrency: 16 }))],
          next: null,
        };
      },
    }),
    route({
      ...one,
      method: 'GET',
      summary: 'Show a subscription as Meta has it',
      response: responses.metaSubscription,
      async handle({ params }) {
        const target = await targetOf(params.target);
        return show(target, await atMeta.find(target), await savedSubscriptions.get(target));
      },
    }),
    route({
      ...one,
      method: 'PUT',
      summary: 'Add fields to a subscription at Meta, and keep it switched on',
      body: z.strictObject({
        fields: z.array(fieldSchema).max(200).default([]),
        callbackUrl: z.url({ protocol: /^https?$/ }).optional(),
        includeValues: z.boolean().optional(),
        takeOver: z.boolean().optional(),
      }),
      response: responses.metaSubscription,
      async handle({ params, body }) {
        const target = await targetOf(params.target);
        const [before, known] = await Promise.all([atMeta.find(target), savedSubscriptions.get(target)]);
        const fields = [...new Set([...(before?.fields ?? []), ...body.fields])];
        if (fields.length === 0 && !target.startsWith(WHATSAPP))
          throw new Problem(400, 'fields: name at least one, such as feed or messages');
        const own = isTopic(target)
          ? undefined
          : { callbackUrl: body.callbackUrl, includeValues: body.includeValues ?? known?.includeValues };
        if (own && !own.callbackUrl) throw new Problem(400, "callbackUrl: is required for the app's own subscription");
        if (before && before.callbackUrl !== own?.callbackUrl && !body.takeOver) {
          throw new Problem(
            409,
            `Meta sends "${target}" to ${before.callbackUrl}, which would get nothing any more. To do it anyway, set takeOver.`,
          );
        }
        // A WhatsApp account gets the app's fields. Meta lists none for the account itself, so none are saved to be
        // checked.
        const subscription = { target, fields: target.startsWith(WHATSAPP) ? [] : fields, ...own };
        await atMeta.put(subscription);
        await save(subscription);
        return show(target, { ...subscription, active: true, unconfirmed: before?.unconfirmed }, subscription);
      },
    }),
    route({
      ...one,
      method: 'DELETE',
      summary: 'End a subscription at Meta, or only some of its fields',
      query: {
        fields: z
          .string()
          .transform((text) => text.split(','))
          .pipe(z.array(fieldSchema))
          .optional(),
      },
      async handle({ params, query }) {
        const target = await targetOf(params.target);
        if (query.fields && hasAppFields(target)) {
          const fix = `To end a field for every account, unsubscribe "${objectOf(target)}" from it.`;
          throw new Problem(422, `Meta sends ${target} every field that the app has. ${fix}`);
        }
        const known = await savedSubscriptions.get(target);
        const before = await atMeta.find(target).catch(async (error) => {
          // A user who has lost the account has no token for it any more, and must still be able to stop its alarm.
          const isLasting = error instanceof Problem || (error instanceof GraphError && !error.isPassing);
          if (query.fields || !isLasting) throw error;
          await savedSubscriptions.delete(target);
          if (await atMeta.leave(target)) return undefined;
          if (!known) throw error;
          throw new Problem(
            409,
            `${target} is no longer checked from here, but could not be ended at Meta. ${error.message}`,
          );
        });
        const fields = before?.fields.filter((field) => query.fields && !query.fields.includes(field)) ?? [];
        // The saved subscription is changed before Meta's, or the next check could restore what was just ended.
        await (known && fields.length > 0
          ? savedSubscriptions.put({ ...known, fields })
          : savedSubscriptions.delete(target));
        if (!before) return;
        if (fields.length === 0) await atMeta.delete(target);
        else await (isTopic(target) ? atMeta.put({ target, fields }) : atMeta.delete(target, query.fields));
      },
    }),
  ];
}

function show(target: string, found: SubscriptionAtMeta | undefined, saved: MetaSubscription | undefined): Shown {
  const watched = saved !== undefined;
  if (!found) return { target, status: 'missing', fields: [], watched };
  if (found.unconfirmed && !found.active) {
    const error = 'Meta does not tell whether it is subscribed, and it was not subscribed from here.';
    return { target, status: 'unknown', fields: [], watched, unconfirmed: true, error };
  }
  return {
    target,
    status: found.active ? 'active' : 'inactive',
    fields: found.fields,
    callbackUrl: found.callbackUrl,
    watched,
    moved: (watched && found.callbackUrl !== saved.callbackUrl) || undefined,
    unconfirmed: found.unconfirmed,
  };
}
