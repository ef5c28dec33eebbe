// What is special about a device that is a back end's webhook.
import type { WebhookRegistration } from '../../shared/push/channel.ts';
import { resolvesToPrivate } from '../../shared/push/http/public-addresses.ts';
import { allowedWebhook, newSecret } from '../../shared/push/webhook.ts';
import { SETTING_VARIABLES } from '../../shared/settings/settings.ts';
import { type Device, isWebhook } from '../../shared/store/audiences/device.ts';
import { WebhookSecrets } from '../../shared/store/audiences/webhook-secrets.ts';
import { invalid } from '../common/checks.ts';
import { Problem } from '../common/http.ts';
import type { Caller } from './callers.ts';
import type { ApiParts } from './parts.ts';
import type { Registrar } from './registrar.ts';

/** A name that takes longer is let through, since each connection is checked too. */
const LOOKUP_MS = 3000;
const TO_ALLOW = `To allow another, list its origin in ${SETTING_VARIABLES.webhookExtraOrigins} (on AWS, the prop webhookExtraOrigins)`;
const SHARES_QUEUE =
  'While this back end is slow, pushes wait for it. Deploy with "webhookQueue: true" to keep them apart.';

/** Refuses what only a person's device can do. */
export function refuseWebhook(device: Device, what: string): Device {
  if (isWebhook(device)) throw new Problem(409, `A webhook has no ${what}. It is sent each batch when that closes.`);
  return device;
}

/** Registers a webhook. Only the first registration resolves to its `secret`. */
export function createWebhookRegistrar(
  { runtime, context }: ApiParts,
  registrar: Registrar,
): (
  id: string,
  body: WebhookRegistration,
  caller: Caller,
) => Promise<{ device: Device; secret?: string; notices?: string[] }> {
  const { webhookExtraOrigins } = runtime.settings;
  const secrets = new WebhookSecrets(context);

  async function checkUrl(text: string): Promise<string> {
    const refuse = (message: string): Problem => invalid({ field: 'url', message });
    const { protocol = '', username, password } = URL.parse(text) ?? {};
    if (!/^https?:$/.test(protocol)) throw refuse('must be an address such as https://example.com/hooks');
    if (username || password) throw refuse('must not have a user name or password, since each request is signed');
    const url = allowedWebhook(text, webhookExtraOrigins);
    if (!url) throw refuse(`must be a public https address. ${TO_ALLOW}`);
    if (!webhookExtraOrigins.includes(url.origin) && (await resolvesToPrivate(url.hostname, LOOKUP_MS)))
      throw refuse(`has a name that leads to a private address. ${TO_ALLOW}`);
    return url.origin + url.pathname + url.search;
  }

  return async (id, { channel, url }, caller) => {
    if (caller.scope) throw new Problem(403, 'Only the API key may register a webhook.');
    const device = await registrar.register(id, { channel, url: await checkUrl(url) }, {});
    const secret = newSecret();
    const isFirst = !device.signing && (await secrets.start(id, secret));
    return {
      device,
      secret: isFirst ? secret : undefined,
      notices: runtime.resources.queues.webhooks ? undefined : [SHARES_QUEUE],
    };
  };
}
