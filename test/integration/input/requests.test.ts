// Paths, methods and bodies that are slightly wrong.
import { expect, test } from 'vitest';
import { postCallback } from '../../../local/post-callback.ts';
import { sample } from '../../../local/testing/index.ts';
import { rawRequests, sharedPipeline } from '../../support/pipeline.ts';

const pipeline = await sharedPipeline({ windowSeconds: 0 });
const { url } = pipeline;
const raw = rawRequests(pipeline);

test.each(['/webhook/', '//webhook'])('%s takes a callback', async (path) => {
  const response = await postCallback(url + path, sample('page.comment').body, pipeline.appSecret);
  expect(await response.json()).toEqual({ changes: 1, unreadable: 0 });
});

test('a slash at the end finds the route, and leads a page to its own address', async () => {
  expect((await raw('GET', '/v1/devices/')).status).toBe(200);
  const { status, headers } = await raw('GET', '/console/');
  expect([status, new URL(headers.get('location'), `${url}/console/`).href]).toEqual([308, `${url}/console`]);
});

test.each([
  ['POST', '/v1/devices/t1', 405, 'GET, HEAD, PUT, PATCH, DELETE'],
  ['DELETE', '/v1/devices/', 405, 'GET, HEAD'],
  ['PUT', '/webhook', 405, 'GET, HEAD, POST'],
  ['GET', '/v1/nothing', 404, null],
])('%s %s gets %i', async (method, path, status, allow) => {
  const response = await raw(method, path);
  expect([response.status, response.headers.get('allow')]).toEqual([status, allow]);
});

test.each([
  ['\n{\n  "private": true,\n}', 400, /not JSON: .* on line 4, column 1/],
  ['{"templates":{"de":{"body":"a"},"de":{"body":"b"}}}', 400, /templates\.de: is given twice/],
  [' '.repeat(70_000), 413, /at most 65536 bytes/],
  [' '.repeat(5 * 2 ** 20), 413, /at most 65536 bytes/],
])('a wrong body is explained (%#)', async (body, status, detail) => {
  expect(await (await raw('PUT', '/v1/rules/page:1', body)).json()).toMatchObject({
    status,
    detail: expect.stringMatching(detail),
  });
});
