import { idOf, isTopic, objectOf } from '../../../shared/callbacks/change.ts';
import { type GraphClient, isInstagramToken } from '../../../shared/graph/client.ts';
import { asGraphError, GraphError } from '../../../shared/graph/graph-error.ts';
import { asArray, asObject, asText, type JsonObject } from '../../../shared/json.ts';
import type { SecretSource } from '../../../shared/settings/secrets.ts';
import type { MetaSubscription, SavedMetaSubscriptions } from '../../../shared/store/topics/meta-subscriptions.ts';
import { Problem } from '../http.ts';
import type { MetaApp } from './app.ts';

/** A subscription as Meta has it. */
export interface SubscriptionAtMeta extends MetaSubscription {
  active: boolean;
  /**
   * Set if Meta has no way to read this subscription back. The other members then show what was last subscribed from
   * here, and `active` is false if nothing was.
   */
  unconfirmed?: true;
}

/**
 * Reads and changes webhook subscriptions at Meta: the app's `/subscriptions`, and each Page's or account's
 * `subscribed_apps`.
 */
export interface MetaSubscriptions {
  /** Lists the app's own subscriptions, one for each object. */
  list(): Promise<SubscriptionAtMeta[]>;
  find(target: string): Promise<SubscriptionAtMeta | undefined>;
  /** Subscribes. `fields` must be the whole list, and not only the fields to add. */
  put(subscription: MetaSubscription): Promise<void>;
  /** Ends a subscription. For one of the app's own, `fields` ends only those fields. */
  delete(target: string, fields?: string[]): Promise<void>;
  /**
   * Ends a Page's subscription with the app's token, which Meta allows only for Pages. Returns whether Meta ended it.
   */
  leave(target: string): Promise<boolean>;
}

/** The Graph API path of a target's subscriptions, and a client with a token that may use it. */
interface Edge {
  graph: GraphClient;
  path: [id: string, name: string];
  isInstagramLogin: boolean;
}

const IN_DASHBOARD = `Give Meta's dashboard the callback URL and the verify token that "graphpush setup" prints.`;

export function createMetaSubscriptions(
  app: MetaApp,
  secrets: SecretSource,
  savedSubscriptions: SavedMetaSubscriptions,
): MetaSubscriptions {
  async function edgeOf(target: string): Promise<Edge> {
    if (!isTopic(target)) {
      const path: Edge['path'] = [(await app.identity()).appId, 'subscriptions'];
      return { graph: await app.graph(), path, isInstagramLogin: false };
    }
    if (objectOf(target) === 'threads')
      throw new Problem(422, `A Threads account takes no subscription. ${IN_DASHBOARD}`);
    const token = await app.accessTokens.get(target);
    if (!token)
      throw new Problem(409, `No access token is stored for ${target}. Run "graphpush meta token ${target}".`);
    const path: Edge['path'] = [idOf(target), 'subscribed_apps'];
    return { graph: await app.graph(token), path, isInstagramLogin: isInstagramToken(token) };
  }

  function read({ graph, path }: Edge): Promise<JsonObject[]> {
    return Array.fromAsync(graph.connection(...path));
  }

  async function list(): Promise<SubscriptionAtMeta[]> {
    return (await read(await edgeOf(''))).map(({ object, callback_url, active, fields }) => ({
      target: String(object),
      fields: namesOf(fields),
      callbackUrl: asText(callback_url),
      active: active !== false,
    }));
  }

  return {
    list,
    async find(target) {
      if (!isTopic(target)) return (await list()).find((found) => found.target === target);
      const [{ appId }, edge] = await Promise.all([app.identity(), edgeOf(target)]);
      const apps = await read(edge).catch((error) =>
        isWriteOnly(target, error) ? undefined : withAdvice(target, edge)(error),
      );
      if (!apps) {
        const known = await savedSubscriptions.get(target);
        return { target, fields: [], ...known, active: known !== undefined, unconfirmed: true };
      }
      // Instagram's host lists only the token's own app, and under an id of its own.
      const ours = apps.find(
        (item) => edge.isInstagramLogin || asText(asObject(item.whatsapp_business_api_data ?? item).id) === appId,
      );
      // A WhatsApp account can have a callback URL of its own, which subscribing again takes away.
      return (
        ours && {
          target,
          fields: namesOf(ours.subscribed_fields),
          callbackUrl: asText(ours.override_callback_uri),
          active: true,
        }
      );
    },
    async put({ target, fields, callbackUrl, includeValues = true }) {
      const edge = await edgeOf(target);
      const { verifyToken: verify_token } = await secrets('meta');
      const params = isTopic(target)
        ? { subscribed_fields: fields.length > 0 ? fields : undefined }
        : { object: target, fields, callback_url: callbackUrl, verify_token, include_values: includeValues };
      await edge.graph.post(edge.path, params).catch(withAdvice(target, edge));
    },
    async delete(target, fields) {
      if (!/\w/.test(target))
        throw new TypeError('A DELETE without an object would remove every subscription of the app');
      const { graph, path } = await edgeOf(target);
      await graph.delete(path, isTopic(target) ? {} : { object: target, fields });
    },
    async leave(target) {
      if (!target.startsWith('page:')) return false;
      const answer = await (await app.graph()).delete([idOf(target), 'subscribed_apps']).catch(asGraphError);
      return !(answer instanceof GraphError) && answer.success !== false;
    },
  };
}

/** With Unified Login an Instagram account takes a subscription, but Meta documents no way to read it back. */
function isWriteOnly(target: string, error: unknown): boolean {
  return objectOf(target) === 'instagram' && error instanceof GraphError && /nonexisting field/.test(error.message);
}

/** Meta lists fields by name, or as objects with a name. */
function namesOf(fields: unknown): string[] {
  return asArray(fields).flatMap((field) => asText(field) ?? asText(asObject(field).name) ?? []);
}

/** For a target that Meta's API may refuse, tells the user another way to subscribe it. */
function adviceFor(target: string, { isInstagramLogin }: Edge): string | undefined {
  if (/^(instagram|permissions|threads|whatsapp_business_account)$/.test(target))
    return `Meta may take this object only by hand. ${IN_DASHBOARD}`;
  if (!target.startsWith('instagram:') || isInstagramLogin) return undefined;
  return 'With Facebook Login it is the linked Page that is subscribed: run "graphpush meta subscribe page:<id>". With Unified Login the token has to be a system user\'s.';
}

function withAdvice(target: string, edge: Edge): (error: unknown) => never {
  return (error) => {
    const { isRefusal, message } = asGraphError(error);
    const advice = isRefusal && adviceFor(target, edge);
    throw advice ? new Problem(422, `${message} ${advice}`) : error;
  };
}
