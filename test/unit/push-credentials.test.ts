import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readApnsCredentials, readFcmCredentials } from '../../shared/settings/push-credentials.ts';
import { newKey } from '../support/channels.ts';
import { scratchFolder } from '../support/pipeline.ts';

const rsa = newKey('rsa');
const p8 = newKey('ec');
const account = JSON.stringify(
  { type: 'service_account', project_id: 'shop', client_email: 'a@shop.example', private_key: rsa },
  null,
  2,
);
const IDS = {
  GRAPHPUSH_APNS_KEY_ID: 'KEY0000001',
  GRAPHPUSH_APNS_TEAM_ID: 'TEAM000001',
  GRAPHPUSH_APNS_BUNDLE_ID: 'org.example.app',
};

function saved(contents) {
  const path = join(scratchFolder(), 'key');
  writeFileSync(path, contents);
  return path;
}
const fcm = (contents) => readFcmCredentials({ GRAPHPUSH_FCM_SERVICE_ACCOUNT: saved(contents) });
const apns = (contents, env) => readApnsCredentials({ GRAPHPUSH_APNS_KEY: saved(contents), ...IDS, ...env });

test.each([
  ['a byte-order mark', (text) => `\ufeff${text}`],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  [
    'line breaks escaped once more',
    (text) => (text[0] === '{' ? text.replaceAll('\\n', '\\\\n') : `"${text.replaceAll('\n', '\\n')}"`),
  ],
  ['its line breaks lost', (text) => text.replaceAll('\n', ' ')],
])('a key file saved with %s reads like a clean one', (_how, save) => {
  expect(fcm(save(account))).toEqual({
    projectId: 'shop',
    clientEmail: 'a@shop.example',
    privateKey: rsa,
    tokenUri: 'https://oauth2.googleapis.com/token',
  });
  expect(apns(save(p8))).toEqual({
    privateKey: p8,
    keyId: 'KEY0000001',
    teamId: 'TEAM000001',
    bundleId: 'org.example.app',
  });
});

test.each([
  [fcm, '{"project_info":{}}', 'google-services.json'],
  [fcm, '{"installed":{}}', 'an OAuth client secret'],
  [fcm, p8, 'it is an APNs key'],
  [fcm, account.slice(0, 400), 'broken JSON'],
  [fcm, account.replace('"project_id"', '"x"'), 'it has no "project_id"'],
  [apns, account, "a Google service account's key"],
  [apns, '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----', 'it is a certificate'],
  [apns, Buffer.from([0x30, 0x82, 0x0c, 0x01]), '.p12'],
  [apns, p8.slice(0, 120), 'a damaged key'],
  [apns, '', 'it is empty'],
])('the wrong kind of file is named, and not quoted (%#)', (read, contents, kind) => {
  expect(() => read(contents)).toThrow(kind);
  expect(() => read(contents)).not.toThrow(/MII|MIG/);
});

test('what is missing or misplaced is named', () => {
  expect(() => apns(p8, { GRAPHPUSH_APNS_TEAM_ID: '' })).toThrow('APNs also needs GRAPHPUSH_APNS_TEAM_ID.');
  expect(() => readFcmCredentials({ GRAPHPUSH_FCM_SERVICE_ACCOUNT: account })).toThrow(
    /^\S+ must be the path of the file, not its contents\.$/,
  );
  expect(() => readFcmCredentials({ GRAPHPUSH_FCM_SERVICE_ACCOUNT: 'nowhere.json' })).toThrow('there is no such file');
});
