import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage, RequestListener } from 'node:http';
import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { Problem, tooLarge, type UrlHandler, type UrlResult } from '../functions/common/http.ts';
import { MAX_CALLBACK_BYTES } from '../shared/wiring.ts';

const TEXT_TYPE = /^(text\/|application\/(json|javascript|xml))/i;

/**
 * Serves a Lambda handler as a Function URL does. A body above `MAX_CALLBACK_BYTES` never reaches the handler. It is
 * refused here, with a message that names the limit that `maxBytesOf` gives for its path.
 */
export function functionUrl(
  handler: UrlHandler,
  maxBytesOf = (_path: string): number => MAX_CALLBACK_BYTES,
): RequestListener {
  async function answer(request: IncomingMessage): Promise<UrlResult> {
    const maxBytes = maxBytesOf(request.url?.split('?')[0] ?? '/');
    const body = await readBody(request, MAX_CALLBACK_BYTES);
    return body ? handler(toEvent(request, body)) : tooLarge(maxBytes).toResult();
  }

  return async (request, response) => {
    const { statusCode, headers, cookies, body, isBase64Encoded } = await answer(request).catch(() =>
      new Problem(400, 'The request could not be read.').toResult(),
    );
    response.writeHead(statusCode, { ...headers, ...(cookies && { 'set-cookie': cookies }) });
    response.end(Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8'));
  };
}

/**
 * Reads a request's body, or gives undefined as soon as it is too long. The rest is still read and dropped, so that the
 * client sees the reply.
 */
function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    const tooLong = (): boolean => Math.max(bytes, Number(request.headers['content-length'] ?? 0)) > maxBytes;
    if (tooLong()) resolve(undefined);
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (tooLong()) resolve(undefined);
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks))).on('error', reject);
  });
}

/** The event of payload format 2.0. */
export function toEvent(
  { method = 'GET', url = '/', headers }: Pick<IncomingMessage, 'method' | 'url' | 'headers'>,
  body: Buffer,
): APIGatewayProxyEventV2 {
  const [rawPath = '/', ...query] = url.split('?');
  const { cookie, ...others } = headers;
  const isText = TEXT_TYPE.test(headers['content-type'] ?? '') && isUtf8(body);
  const now = new Date();
  return {
    version: '2.0',
    routeKey: '$default',
    rawPath,
    rawQueryString: query.join('?'),
    cookies: cookie?.split('; '),
    headers: Object.fromEntries(Object.entries(others).map(([name, value]) => [name, String(value)])),
    requestContext: {
      accountId: 'anonymous',
      apiId: 'local',
      domainName: headers.host ?? 'localhost',
      domainPrefix: 'local',
      http: {
        method,
        path: rawPath,
        protocol: 'HTTP/1.1',
        sourceIp: '127.0.0.1',
        userAgent: headers['user-agent'] ?? '',
      },
      requestId: randomUUID(),
      routeKey: '$default',
      stage: '$default',
      time: now.toUTCString(),
      timeEpoch: now.getTime(),
    },
    body: body.length > 0 ? body.toString(isText ? 'utf8' : 'base64') : undefined,
    isBase64Encoded: body.length > 0 && !isText,
  };
}
