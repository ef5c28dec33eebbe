import { expect, test } from 'vitest';
import { readSecrets } from '../../shared/settings/secrets.ts';
import { readSettings } from '../../shared/settings/settings.ts';
import { decodeText } from '../../shared/settings/text-file.ts';

test('an empty setting has its default', () => {
  expect(readSettings({ GRAPHPUSH_WINDOW_SECONDS: ' ' })).toMatchObject({
    windowSeconds: 5,
    maxChanges: 1000,
    allowSha1: false,
  });
});

test.each([
  ['GRAPHPUSH_WINDOW_SECONDS', '5s', 'a whole number from 0 to 86400'],
  ['GRAPHPUSH_MAX_CHANGES', '0', 'a whole number from 1 to 10000'],
  ['GRAPHPUSH_ALLOW_SHA1', 'maybe', 'true or false'],
  ['GRAPHPUSH_VAPID_SUBJECT', 'me@example.org', 'a contact such as mailto:'],
  ['GRAPHPUSH_VAPID_SUBJECT', 'https://localhost', 'a contact such as mailto:'],
  ['GRAPHPUSH_WEBPUSH_EXTRA_ORIGINS', 'https://a.example/path', 'origins such as'],
])('%s=%s is refused with the fix', (name, value, fix) => {
  expect(() => readSettings({ [name]: value })).toThrow(`${name} is "${value}", but must be ${fix}`);
});

test('an empty secret is not a secret', () => {
  expect(readSecrets({ GRAPHPUSH_APP_SECRET: ' , ', GRAPHPUSH_API_KEY: '' })).toEqual({});
  expect(readSecrets({ GRAPHPUSH_APP_SECRET: 'a, b,' }).appSecrets).toEqual(['a', 'b']);
});

test('a bad API key is refused without being quoted', () => {
  expect(() => readSecrets({ GRAPHPUSH_API_KEY: 'open sesame' })).toThrow(/^GRAPHPUSH_API_KEY (?!.*sesame)/);
});

test.each([
  ['UTF-8 with a mark', Buffer.from('\ufeffA=é\r\n')],
  ['UTF-16LE with a mark', Buffer.from('\ufeffA=é\r\n', 'utf16le')],
  ['UTF-16BE without', Buffer.from('A=é\r\n', 'utf16le').swap16()],
])('a file in %s reads like a plain one', (_name, bytes) => {
  expect(decodeText(bytes, 'It')).toBe('A=é\n');
});
