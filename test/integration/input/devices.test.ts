// A device's token and preferences as people type them.
import { expect, test } from 'vitest';
import { sample } from '../../../local/testing/index.ts';
import { pipelineInFolder } from '../../support/cli.ts';
import { newPage, rawRequests } from '../../support/pipeline.ts';

const { pipeline, run } = await pipelineInFolder({ windowSeconds: 0 });
const { api, local } = pipeline;
const raw = rawRequests(pipeline);

test('quiet hours need a zone, which the device may have already', async () => {
  const { id, registration } = await pipeline.addDevice();
  const quietHours = { start: '22:00:00', end: '7:00' };
  for (const [method, more] of [
    ['PATCH', {}],
    ['PUT', registration],
  ])
    await expect(api.call(method, `/devices/${id}`, { ...more, quietHours })).rejects.toThrow(
      /timeZone: must be given/,
    );
  await api.call('PATCH', `/devices/${id}`, { timeZone: 'europe/london' });
  for (const [method, more] of [
    ['PATCH', {}],
    ['PUT', registration],
  ]) {
    expect(await api.call(method, `/devices/${id}`, { ...more, quietHours })).toMatchObject({
      timeZone: 'Europe/London',
      quietHours: { start: '22:00', end: '07:00' },
    });
    await expect(api.call(method, `/devices/${id}`, { ...more, timeZone: null })).rejects.toThrow(
      /quietHours: must be null/,
    );
  }
});

test('an APNs token may be pasted as Xcode prints it', async () => {
  const page = newPage();
  const { id, registration, inbox } = await pipeline.addDevice({ channel: 'apns', topics: [page.topic] });
  const token = `<${registration.token.toUpperCase().match(/.{8}/g).join(' ')}>`;
  await api.call('PUT', `/devices/${id}`, { ...registration, token });
  await pipeline.send(sample('page.comment', page));
  expect(inbox).toHaveLength(1);
});

test('"devices set" changes the preferences, and "devices show" has them and the owner', async () => {
  const { deviceToken } = await api.call('POST', '/device-tokens', { topics: ['page:1'], subject: 'customer-17' });
  await raw('PUT', '/v1/devices/theirs', JSON.stringify(local.pushServices.addDevice('fcm').registration), deviceToken);
  await run('devices set theirs --locale zh_CN_#Hans --time-zone Asia/Shanghai --quiet-hours 10pm-7am');
  expect((await run('devices show theirs')).stdout).toMatch(
    /Owner +\S*customer-17\nLocale +zh-Hans-CN\nTime zone +Asia\/Shanghai\nQuiet hours +from 22:00 to 07:00\nDigest +none\nPreview +off/,
  );
  expect((await run('devices set theirs --no-quiet-hours --preview')).stdout).toMatch(
    /Shanghai\nQuiet hours +none\nDigest +none\nPreview +on/,
  );
});
