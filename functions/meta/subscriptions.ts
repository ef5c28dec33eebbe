import { idOf, isTopic } from '../../shared/graph/change.ts';
import type { GraphClient } from '../../shared/graph/client.ts';
import { asArray, asObject, asText, type JsonObject } from '../../shared/json.ts';
import type { SecretSource } from '../../shared/settings/secrets.ts';
import type { MetaSubscription } from '../../shared/store/watched.ts';
import { Problem } from '../http.ts';
import type { MetaApp } from './app.ts';

/** A subscription as Meta has it. */
export interface Found extends MetaSubscription {
  active: boolean;
}

/** The app's `/subscriptions`, and Pages' and accounts' `subscribed_apps`. */
export interface MetaSubscriptions {
  /** The app's own. */
  list(): Promise<Found[]>;
  find(target: string): Promise<Found | undefined>;
  /** `fields` is the whole list. */
  put(subscription: MetaSubscription): Promise<void>;
  /** With `fields`, only those of the app's own. */
  delete(target: string, fields?: string[]): Promise<void>;
}

export function createMetaSubscriptions(app: MetaApp, secrets: SecretSource): MetaSubscriptions {
  async function edgeOf(target: string): Promise<[GraphClient, [id: string, name: string]]> {
    if (!isTopic(target)) return [await app.graph(), [(await app.identity()).appId, 'subscriptions']];
    const token = await app.accessTokens.get(target);
    if (!token)
      throw new Problem(409, `No access token is stored for ${target}. Run "graphpush meta token ${target}".`);
    return [await app.graph(token), [idOf(target), 'subscribed_apps']];
  }

  async function read(target: string): Promise<JsonObject[]> {
    const [graph, edge] = await edgeOf(target);
    return Array.fromAsync(graph.connection(...edge));
  }

  async function list(): Promise<Found[]> {
    return (await read('')).map(({ object, callback_url, active, fields }) => ({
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
      const { appId } = await app.identity();
      const ours = (await read(target)).find(
        (item) => asText(asObject(item.whatsapp_business_api_data ?? item).id) === appId,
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
      const [graph, edge] = await edgeOf(target);
      if (isTopic(target))
        return void (await graph.post(edge, { subscribed_fields: fields.length > 0 ? fields : undefined }));
      const { verifyToken } = await secrets('meta');
      await graph.post(edge, {
        object: target,
        fields,
        callback_url: callbackUrl,
        verify_token: verifyToken,
        include_values: includeValues,
      });
    },
    async delete(target, fields) {
      if (!/\w/.test(target))
        throw new TypeError('A DELETE without an object would remove every subscription of the app');
      const [graph, edge] = await edgeOf(target);
      await graph.delete(edge, isTopic(target) ? {} : { object: target, fields });
    },
  };
}

/** Meta lists fields by name, or as objects with a name. */
function namesOf(fields: unknown): string[] {
  return asArray(fields).flatMap((field) => asText(field) ?? asText(asObject(field).name) ?? []);
}
