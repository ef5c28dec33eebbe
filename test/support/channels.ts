import { generateKeyPairSync } from 'node:crypto';
import { startApns } from '../../local/simulated/apns.ts';
import { startFcm } from '../../local/simulated/fcm.ts';
import { startWebPush } from '../../local/simulated/web-push.ts';
import { createApns } from '../../shared/push/apns.ts';
import { createFcm } from '../../shared/push/fcm.ts';
import { generateVapidKeys } from '../../shared/push/vapid.ts';
import { createWebPush } from '../../shared/push/web-push.ts';

export const newKey = (type) =>
  generateKeyPairSync(type, { modulusLength: 2048, namedCurve: 'P-256' }).privateKey.export({
    type: 'pkcs8',
    format: 'pem',
  });

export const pushAt = (clock, more = {}) => ({
  batchId: `${'a'.repeat(24)}-1234567890-12345678`,
  topic: 'page:410000000000001',
  count: 15,
  title: 'Facebook Page',
  body: '12 comments and 3 messages',
  priority: 'high',
  expiresAt: clock.now() + 3_600_000,
  ...more,
});

/** Each starts a simulated service, and a channel that leads to it. */
export const CHANNELS = {
  async webpush(clock, { wrongKey = false } = {}) {
    const service = await startWebPush(clock);
    const keys = generateVapidKeys();
    const channel = createWebPush({ keys, subject: 'mailto:push@example.org', extraOrigins: [service.origin], clock });
    return { service, channel, newDevice: () => service.addDevice((wrongKey ? generateVapidKeys() : keys).publicKey) };
  },
  async fcm(clock, { wrongKey = false, origin = undefined } = {}) {
    const service = await startFcm(clock);
    const credentials = { ...service.credentials, ...(wrongKey && { privateKey: newKey('rsa') }) };
    return {
      service,
      channel: createFcm({ credentials, origin: origin ?? service.origin, clock }),
      newDevice: service.device,
    };
  },
  async apns(clock, { wrongKey = false } = {}) {
    const service = await startApns(clock);
    const credentials = { ...service.credentials, ...(wrongKey && { privateKey: newKey('ec') }) };
    return { service, channel: createApns({ credentials, origin: service.origin, clock }), newDevice: service.device };
  },
};
