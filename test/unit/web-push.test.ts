import { createECDH, createPublicKey } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { verifyJwt } from '../../local/simulated/service.ts';
import { decrypt } from '../../local/simulated/web-push.ts';
import { ManualClock } from '../../shared/messaging/clock.ts';
import { encrypt } from '../../shared/push/encryption.ts';
import { allowedEndpoint } from '../../shared/push/endpoints.ts';
import { createVapid, generateVapidKeys, publicJwk } from '../../shared/push/vapid.ts';

const bytes = (text) => Buffer.from(text, 'base64url');

function pairOf(privateKey) {
  const pair = createECDH('prime256v1');
  pair.setPrivateKey(bytes(privateKey));
  return pair;
}

describe('the example in RFC 8291, section 5', () => {
  const plaintext = 'When I grow up, I want to be a watermelon';
  const browser = {
    pair: pairOf('q1dXpw3UpT5VOmu_cf_v6ih07Aems3njxI-JWgLcM94'),
    auth: bytes('BTBZMqHH6r4Tts7J_aSIgg'),
  };
  const receiver = { publicKey: browser.pair.getPublicKey(), auth: browser.auth };
  const message =
    'DGv6ra1nlYgDCS1FRnbzlwAAEABBBP4z9KsN6nGRTbVYI_c7VJSPQTBtkgcy27mlmlMoZIIgDll6e3vCYLocInmYWAmS6TlzAC8wEqKK6PBru3jl7A_yl95bQpu6cVPTpK4Mqgkf1CXztLVBSt2Ks3oZwbuwXPXLWyouBWLVWGNWQexSgSxsj_Qulcy4a-fN';

  test('is what we encrypt', () => {
    const randomness = {
      sender: pairOf('yfWPiYE-n46HLnH0KqZOF1fJJU3MYrct3AELtAQ-oRw'),
      salt: bytes('DGv6ra1nlYgDCS1FRnbzlw'),
    };
    expect(encrypt(Buffer.from(plaintext), receiver, randomness).toString('base64url')).toBe(message);
  });

  test('is what the simulated browser decrypts', () => {
    expect(decrypt(bytes(message), browser).toString()).toBe(plaintext);
  });

  test('gets a new salt and key each time', () => {
    const messages = Array.from({ length: 300 }, () => encrypt(Buffer.from(plaintext), receiver));
    expect(new Set(messages.map((body) => body.toString('hex', 0, 16))).size).toBe(300);
    expect(new Set(messages.map((body) => body.toString('hex', 21, 86))).size).toBe(300);
    expect(new Set(messages.map((body) => decrypt(body, browser).toString()))).toEqual(new Set([plaintext]));
  });
});

test('a VAPID token is made once per origin, and again before it expires', () => {
  const keys = generateVapidKeys();
  const clock = new ManualClock(1_800_000_000_000);
  const authorize = createVapid(keys, 'mailto:push@example.org', clock);
  const header = authorize('https://a.example');
  const [, token, key] = /^vapid t=(.+), k=(.+)$/.exec(header);
  expect(verifyJwt(token, createPublicKey({ format: 'jwk', key: publicJwk(key) }))).toMatchObject({
    alg: 'ES256',
    aud: 'https://a.example',
    sub: 'mailto:push@example.org',
    exp: 1_800_043_200,
  });
  clock.advance(10 * 3_600_000);
  expect(authorize('https://a.example')).toBe(header);
  expect(authorize('https://b.example')).not.toBe(header);
  clock.advance(3_600_000);
  expect(authorize('https://a.example')).not.toBe(header);
});

test.each([
  ['https://fcm.googleapis.com/fcm/send/x', true],
  ['https://web.push.apple.com/x', true],
  ['https://db5p.notify.windows.com:443/w/?token=x', true],
  ['https://push.example:8443/x', true],
  ['https://push.example/x', false],
  ['http://fcm.googleapis.com/x', false],
  ['https://fcm.googleapis.com:8443/x', false],
  ['https://fcm.googleapis.com.evil.example/x', false],
  ['https://evilpush.apple.com/x', false],
  ['https://user@fcm.googleapis.com/x', false],
  ['not a url', false],
])('the allow-list answers %s with %s', (endpoint, allowed) => {
  expect(allowedEndpoint(endpoint, ['https://push.example:8443']) !== undefined).toBe(allowed);
});
