import { generateKeyPairSync } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { startApns } from '../../local/simulated/apns.ts';
import { SimulatedDevice } from '../../local/simulated/device.ts';
import { startExpo } from '../../local/simulated/expo.ts';
import { startFcm } from '../../local/simulated/fcm.ts';
import { serveHttp1 } from '../../local/simulated/service.ts';
import { startWebPush } from '../../local/simulated/web-push.ts';
import { createApns } from '../../shared/push/apns.ts';
import { createExpo } from '../../shared/push/expo.ts';
import { createFcm } from '../../shared/push/fcm.ts';
import { generateVapidKeys } from '../../shared/push/vapid.ts';
import { createWebPush } from '../../shared/push/web-push.ts';
import { createWebhookChannel, newSecret } from '../../shared/push/webhook.ts';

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
  async expo(clock, { wrongKey = false } = {}) {
    const service = await startExpo(clock, { accessToken: 'right' });
    const channel = createExpo({ accessToken: wrongKey ? 'wrong' : 'right', origin: service.origin, clock });
    return { service, channel, newDevice: service.device };
  },
  async webhook(clock, { wrongKey = false } = {}) {
    const secret = newSecret();
    const service = await serveHttp1(({ headers, body }) => {
      const expected = new Webhook(secret).sign(headers['webhook-id'], new Date(clock.now()), body);
      return headers['webhook-signature'] === expected
        ? device.receive(JSON.parse(body), { status: 204 })
        : { status: 401 };
    });
    const signing = { secret: wrongKey ? newSecret() : secret, earlier: [] };
    const registration = { channel: 'webhook', url: `${service.origin}/hooks?key=hush`, deviceId: 'crm', signing };
    const statuses = { gone: 410, throttled: 429, unavailable: 503, rejected: 400, misconfigured: 401 };
    const device = new SimulatedDevice(
      registration,
      Object.fromEntries(Object.entries(statuses).map(([name, status]) => [name, { status }])),
    );
    const { send, close } = createWebhookChannel({ extraOrigins: [service.origin], clock });
    const withEvent = (to, push, deadline) => send(to, { event: { type: 'batch' }, ...push }, deadline);
    return { service, channel: { send: withEvent, close }, newDevice: () => device };
  },
};
