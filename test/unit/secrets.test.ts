import { expect, test, vi } from 'vitest';
import { completeSecrets } from '../../cli/common/store-secrets.ts';
import { cloudWatch } from '../../functions/common/cloudwatch.ts';
import { readEndpoint } from '../../local/endpoint.ts';
import { ManualClock } from '../../shared/messaging/clock.ts';
import { cacheSecrets } from '../../shared/settings/secret-cache.ts';

test('secrets are cached, refreshed after a minute, and outlast an outage', async () => {
  const clock = new ManualClock();
  const source = vi.fn(async () => ({ apiKey: 'first' }));
  const warn = vi.fn();
  const secrets = cacheSecrets(source, { clock, telemetry: { warn } });
  await Promise.all([secrets('api'), secrets('api')]);
  source.mockResolvedValue({ apiKey: 'second' });
  clock.advance(59_000);
  expect([await secrets('api'), source.mock.calls.length]).toEqual([{ apiKey: 'first' }, 1]);
  clock.advance(1000);
  expect(await secrets('api')).toEqual({ apiKey: 'second' });
  source.mockRejectedValue(new Error('down'));
  clock.advance(60_000);
  expect([await secrets('api'), warn.mock.calls.length]).toEqual([{ apiKey: 'second' }, 1]);
  await expect(secrets('meta')).rejects.toThrow('down');
});

test('setup generates once, and replaces only what it is given', () => {
  const first = completeSecrets({ meta: {}, api: {}, push: {} }, { appSecrets: ['old'] }, 'https://api.example');
  expect(first.api.vapidPublicKey).toBe(first.push.vapid.publicKey);
  expect(completeSecrets(first, {}, 'https://other.example')).toEqual(first);
  expect(completeSecrets(first, { appSecrets: ['new'] }, '')).toEqual({
    ...first,
    meta: { ...first.meta, appSecrets: ['new'] },
  });
});

test.each(['https://sqs.us-east-1.amazonaws.com', 'https://sqs.us-east-1.api.aws', 'localhost:4566'])(
  '%s is no emulator',
  (endpoint) => {
    expect(() => readEndpoint({ GRAPHPUSH_AWS_ENDPOINT: endpoint })).toThrow("must be an emulator's origin");
  },
);

test("a metric is written in CloudWatch's embedded format, with only its own dimensions", () => {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const telemetry = cloudWatch('Stack');
  telemetry.metric('Deliveries', 3, { channel: 'fcm' });
  telemetry.metric('BatchSize', 7);
  const lines = write.mock.calls.map(([line]) => JSON.parse(line));
  write.mockRestore();
  expect(lines).toMatchObject([
    {
      Deliveries: 3,
      service: 'Stack',
      _aws: { CloudWatchMetrics: [{ Namespace: 'graphpush', Dimensions: [['service', 'channel']] }] },
    },
    { BatchSize: 7, _aws: { CloudWatchMetrics: [{ Dimensions: [['service']] }] } },
  ]);
});
