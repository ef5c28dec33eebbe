import { printable } from '../text.ts';
import { UserError } from '../user-error.ts';

/** The settings that are not secret. */
export interface Settings {
  windowSeconds: number;
  maxChanges: number;
  allowSha1: boolean;
  vapidSubject?: string;
  webPushExtraOrigins: string[];
  /** The origins that a webhook may have although they are not public HTTPS. */
  webhookExtraOrigins: string[];
  /** The receivers to which each of Meta's callbacks is passed on. */
  relayUrls: string[];
  fcmOrigin?: string;
  apnsOrigin?: string;
  expoOrigin?: string;
  graphVersion?: string;
  /** Stands in for both the Graph API and the login dialog. */
  graphOrigin?: string;
  /** Stands in for graph.instagram.com. Without it, `graphOrigin` does. */
  instagramOrigin?: string;
  /** Where browsers reach the API, without a slash at the end. */
  publicUrl?: string;
  loginScopes: string[];
  /** A configuration of Login for Business, which then decides what a login asks for. */
  loginConfigId?: string;
  loginRedirects: string[];
}

export type Environment = Record<string, string | undefined>;

export const SETTING_VARIABLES: Record<keyof Settings, string> = {
  windowSeconds: 'GRAPHPUSH_WINDOW_SECONDS',
  maxChanges: 'GRAPHPUSH_MAX_CHANGES',
  allowSha1: 'GRAPHPUSH_ALLOW_SHA1',
  vapidSubject: 'GRAPHPUSH_VAPID_SUBJECT',
  webPushExtraOrigins: 'GRAPHPUSH_WEBPUSH_EXTRA_ORIGINS',
  webhookExtraOrigins: 'GRAPHPUSH_WEBHOOK_EXTRA_ORIGINS',
  relayUrls: 'GRAPHPUSH_RELAY_URLS',
  fcmOrigin: 'GRAPHPUSH_FCM_ORIGIN',
  apnsOrigin: 'GRAPHPUSH_APNS_ORIGIN',
  expoOrigin: 'GRAPHPUSH_EXPO_ORIGIN',
  graphVersion: 'GRAPHPUSH_GRAPH_VERSION',
  graphOrigin: 'GRAPHPUSH_GRAPH_ORIGIN',
  instagramOrigin: 'GRAPHPUSH_INSTAGRAM_ORIGIN',
  publicUrl: 'GRAPHPUSH_PUBLIC_URL',
  loginScopes: 'GRAPHPUSH_LOGIN_SCOPES',
  loginConfigId: 'GRAPHPUSH_LOGIN_CONFIG_ID',
  loginRedirects: 'GRAPHPUSH_LOGIN_REDIRECTS',
};

export const MAX_WINDOW_SECONDS = 86_400;
export const MAX_BATCH_CHANGES = 10_000;
/** Each receiver's address and queues are in every function's environment, for which Lambda allows 4 KB. */
const MAX_RELAY_URLS = 4;

/** Reads and checks the settings. An error calls a setting by `nameOf`, which defaults to its variable. */
export function readSettings(
  env: Environment,
  nameOf = (key: keyof Settings): string => SETTING_VARIABLES[key],
): Settings {
  function read<T>(key: keyof Settings, parse: (text: string) => T | undefined, fix: string): T | undefined {
    const text = env[SETTING_VARIABLES[key]]?.trim();
    if (!text) return undefined;
    const value = parse(text);
    if (value === undefined) throw new UserError(`${nameOf(key)} is "${shownValue(text)}", but must be ${fix}.`);
    return value;
  }
  const between = (key: keyof Settings, least: number, most: number): number | undefined =>
    read(key, (text) => wholeNumber(text, least, most), `a whole number from ${least} to ${most}`);

  return {
    windowSeconds: between('windowSeconds', 0, MAX_WINDOW_SECONDS) ?? 5,
    maxChanges: between('maxChanges', 1, MAX_BATCH_CHANGES) ?? 1000,
    allowSha1: read('allowSha1', toBoolean, 'true or false') ?? false,
    vapidSubject: read('vapidSubject', toContact, 'a contact such as mailto:you@example.com or https://example.com'),
    webPushExtraOrigins:
      read('webPushExtraOrigins', listOf(toOrigin), 'origins such as https://push.example.com:8443') ?? [],
    webhookExtraOrigins:
      read('webhookExtraOrigins', listOf(toOrigin), 'origins such as http://localhost:3000, without a path') ?? [],
    relayUrls:
      read(
        'relayUrls',
        toRelayUrls,
        `up to ${MAX_RELAY_URLS} addresses such as https://bot.example.com/webhook, with commas between them and no password`,
      ) ?? [],
    fcmOrigin: read('fcmOrigin', toOrigin, 'an origin such as https://fcm.example.com'),
    apnsOrigin: read('apnsOrigin', toOrigin, 'an origin such as https://apns.example.com'),
    expoOrigin: read('expoOrigin', toOrigin, 'an origin such as https://exp.host'),
    graphVersion: read('graphVersion', matching(/^v\d+\.\d+$/), 'a version such as v27.0'),
    graphOrigin: read('graphOrigin', toOrigin, 'an origin such as https://graph.example.com'),
    instagramOrigin: read('instagramOrigin', toOrigin, 'an origin such as https://instagram.example.com'),
    publicUrl: read('publicUrl', toBaseUrl, 'an address such as https://push.example.com'),
    loginScopes: read('loginScopes', listOf(matching(/^\w+$/)), 'permissions such as pages_show_list') ?? [
      'pages_show_list',
    ],
    loginConfigId: read(
      'loginConfigId',
      matching(/^\d+$/),
      "the digits of a configuration's id, from Login for Business",
    ),
    loginRedirects:
      read('loginRedirects', listOf(toRedirect), 'addresses without a #, such as https://example.com/done') ?? [],
  };
}

/**
 * A wrong value as an error may show it: without an address's password or query, or another setting that has run into
 * it.
 */
export function shownValue(text: string): string {
  return printable(text.replace(/\/\/[^\s,]*@/g, '//…@').replace(/([?=]).*/s, '$1…'));
}

/** The variables of `base`, overridden by those of `top`. An empty variable is not set, so it overrides nothing. */
export function overlay(base: Environment, top: Environment = {}): Environment {
  return { ...base, ...Object.fromEntries(Object.entries(top).filter(([, value]) => String(value ?? '').trim())) };
}

export function splitList(text: string | undefined): string[] {
  return (text ?? '').split(',').flatMap((item) => item.trim() || []);
}

export function wholeNumber(text: string, least: number, most: number): number | undefined {
  return /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined;
}

export function toOrigin(text: string): string | undefined {
  const url = URL.parse(text);
  return url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/` ? url.origin : undefined;
}

function toRelayUrls(text: string): string[] | undefined {
  const toUrl = (item: string): string | undefined =>
    /^https?:\/\/[^\s/?#@]+([/?][^\s#]*)?$/i.test(item) && !/[;|]https?:/i.test(item)
      ? URL.parse(item)?.href
      : undefined;
  const urls = listOf(toUrl)(text);
  return urls && urls.length <= MAX_RELAY_URLS ? [...new Set(urls)] : undefined;
}

function toBaseUrl(text: string): string | undefined {
  return /^https?:\/\/[^?#]+$/.test(text) ? URL.parse(text)?.href.replace(/\/$/, '') : undefined;
}

function toRedirect(text: string): string | undefined {
  return URL.canParse(text) && !text.includes('#') ? text : undefined;
}

function matching(pattern: RegExp): (text: string) => string | undefined {
  return (text) => (pattern.test(text) ? text : undefined);
}

function listOf(parse: (text: string) => string | undefined): (text: string) => string[] | undefined {
  return (text) => {
    const items = splitList(text).map(parse);
    return items.every((item) => item !== undefined) ? items : undefined;
  };
}

export function toBoolean(text: string): boolean | undefined {
  if (/^(true|1|yes)$/i.test(text)) return true;
  return /^(false|0|no)$/i.test(text) ? false : undefined;
}

/** Apple refuses a bare address, spaces, angle brackets, localhost and .invalid. */
function toContact(text: string): string | undefined {
  const host =
    /^mailto:[^\s<>@]+@([^\s<>@]+)$/.exec(text)?.[1] ?? (/^https:\/\/\S+$/.test(text) ? URL.parse(text)?.hostname : '');
  return host?.includes('.') && !/\.(invalid|localhost)$/i.test(host) ? text : undefined;
}
