// Reads the key files that Google and Apple hand out. No error quotes a file.
import { createPrivateKey, type KeyObject } from 'node:crypto';
import { asObject, asText, isObject, parseJson } from '../json.ts';
import { printable } from '../text.ts';
import { UserError } from '../user-error.ts';
import { type Environment, shownValue } from './settings.ts';
import { decodeText, readBytes } from './text-file.ts';

export interface FcmCredentials {
  projectId: string;
  clientEmail: string;
  /** PKCS #8, in PEM. */
  privateKey: string;
  tokenUri: string;
}

export interface ApnsCredentials {
  /** PKCS #8, in PEM. */
  privateKey: string;
  keyId: string;
  teamId: string;
  bundleId: string;
}

export const FCM_VARIABLE = 'GRAPHPUSH_FCM_SERVICE_ACCOUNT';
export const APNS_VARIABLE = 'GRAPHPUSH_APNS_KEY';
export const APNS_ID_VARIABLES = [
  'GRAPHPUSH_APNS_KEY_ID',
  'GRAPHPUSH_APNS_TEAM_ID',
  'GRAPHPUSH_APNS_BUNDLE_ID',
] as const;

const GET_FCM = 'Get one in the Firebase console: Project settings, Service accounts, Generate new private key.';
const GET_APNS = 'Get one at developer.apple.com: Certificates, Identifiers & Profiles, Keys.';

export function readFcmCredentials(env: Environment): FcmCredentials | undefined {
  const file = readKeyFile(env, FCM_VARIABLE, 'a service-account key', GET_FCM);
  if (!file) return undefined;
  const json = asObject(parseJson(file.text));
  if (json.type !== 'service_account') throw file.refuse(`it is ${kindOf(file.text)}`);
  const field = (name: string): string => {
    const value = asText(json[name])?.trim();
    if (value === undefined) throw file.refuse(`it has no "${name}"`);
    return value;
  };
  const key = parsePrivateKey(field('private_key'));
  if (key?.asymmetricKeyType !== 'rsa') throw file.refuse('its "private_key" is damaged');
  if (!/^[a-z][a-z0-9.:-]*[a-z0-9]$/.test(field('project_id')))
    throw file.refuse('its "project_id" is not a project id');
  const tokenUri = asText(json.token_uri)?.trim() ?? 'https://oauth2.googleapis.com/token';
  if (URL.parse(tokenUri)?.protocol !== 'https:') throw file.refuse('its "token_uri" is not an https address');
  return { projectId: field('project_id'), clientEmail: field('client_email'), privateKey: toPem(key), tokenUri };
}

export function readApnsCredentials(env: Environment): ApnsCredentials | undefined {
  const ids = APNS_ID_VARIABLES;
  const missing = [APNS_VARIABLE, ...ids].filter((name) => !env[name]?.trim());
  if (missing.length > 0 && missing.length <= ids.length)
    throw new UserError(`APNs also needs ${missing.join(' and ')}.`);
  const file = readKeyFile(env, APNS_VARIABLE, 'an APNs key (.p8)', GET_APNS);
  if (!file) return undefined;
  const key = parsePrivateKey(file.text);
  if (key?.asymmetricKeyDetails?.namedCurve !== 'prime256v1') throw file.refuse(`it is ${kindOf(file.text)}`);

  function id(name: (typeof ids)[number], pattern: RegExp, fix: string): string {
    const value = env[name]?.trim() ?? '';
    if (!pattern.test(value)) throw new UserError(`${name} must be ${fix}.`);
    return value;
  }
  return {
    privateKey: toPem(key),
    keyId: id(ids[0], /^[A-Z0-9]{10}$/, "the 10 capitals and digits in the key's file name, AuthKey_<id>.p8"),
    teamId: id(ids[1], /^[A-Z0-9]{10}$/, "the 10 capitals and digits on your Apple account's membership page"),
    bundleId: id(ids[2], /^[\w.-]{1,255}$/, "the app's bundle id, such as com.example.app"),
  };
}

function readKeyFile(
  env: Environment,
  variable: string,
  wanted: string,
  fix: string,
): { text: string; refuse(cause: string): UserError } | undefined {
  const path = env[variable]?.trim();
  if (!path) return undefined;
  if (/^\{|PRIVATE KEY|^[\w+/=\s]{120,}$/.test(path) && !path.startsWith('/')) {
    throw new UserError(`${variable} must be the path of the file, not its contents.`);
  }
  if (/^(AIza[\w-]{35}|AAAA[\w-]+:[\w-]{100,})$/.test(path))
    throw new UserError(`${variable} must be the path of ${wanted}, not a server key or an API key. ${fix}`);
  const refuse = (cause: string): UserError =>
    new UserError(`${variable}: ${shownValue(path)} is not ${wanted}; ${cause}. ${fix}`);
  const bytes = readBytes(path, variable);
  // A binary certificate starts with these bytes, which open a DER sequence of more than 127 bytes.
  if (bytes[0] === 0x30 && (bytes[1] ?? 0) >= 0x80) throw refuse('it is a binary certificate (.p12 or .cer)');
  return { text: decodeText(bytes, printable(path)), refuse };
}

/** Takes PEM whose line breaks have been lost, indented or turned into `\n` on the way. */
function parsePrivateKey(text: string): KeyObject | undefined {
  const [, label, body] = /-----BEGIN ([A-Z ]*PRIVATE KEY)-----([^-]+)-----END/.exec(text) ?? [];
  const base64 = body?.replace(/\\+[rn]|\s/g, '').replace(/.{64}(?=.)/g, '$&\n');
  try {
    return createPrivateKey(`-----BEGIN ${label}-----\n${base64}\n-----END ${label}-----\n`);
  } catch {
    return undefined;
  }
}

function toPem(key: KeyObject): string {
  return key.export({ type: 'pkcs8', format: 'pem' }).toString();
}

/** Names the files that people mix these up with. */
function kindOf(text: string): string {
  const json = parseJson(text);
  if (isObject(json)) {
    if (json.project_info) return "an Android app's google-services.json";
    if (json.installed || json.web) return 'an OAuth client secret';
    if (json.type === 'authorized_user') return "a user's gcloud credentials";
    return json.type === 'service_account' ? "a Google service account's key" : 'JSON of another kind';
  }
  if (text.trim() === '') return 'empty';
  if (/\{\s*"/.test(text)) return 'broken JSON';
  if (text.includes('<plist')) return "an iOS app's property list";
  if (text.includes('BEGIN CERTIFICATE')) return 'a certificate';
  if (text.includes('ENCRYPTED')) return 'a key with a password';
  const key = parsePrivateKey(text);
  if (key)
    return key.asymmetricKeyDetails?.namedCurve === 'prime256v1' ? 'an APNs key' : 'a private key of another kind';
  if (text.includes('PRIVATE KEY')) return 'a damaged key';
  return 'a file of another kind';
}
