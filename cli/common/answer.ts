// What someone else's webhook receiver answered, as far as it is safe and useful to show.
import { shownUrl } from '../../shared/push/http/reply.ts';
import { cutText } from '../../shared/text.ts';

export interface Answer {
  status: number;
  /** The start of the body. */
  body: string;
  /** Where a redirect leads, without its query. */
  location?: string;
  ms: number;
}

const MAX_READ_BYTES = 64 * 1024;

/** Times a request, and reads the start of its response. A receiver's error page may quote the `secrets`. */
export async function answerTo(send: () => Promise<Response>, secrets: (string | undefined)[]): Promise<Answer> {
  const start = performance.now();
  const response = await send();
  const ms = Math.round(performance.now() - start);
  const body = withoutSecrets(await startOf(response), secrets);
  const location = URL.parse(response.headers.get('location') ?? '', response.url);
  const isRedirect = response.headers.has('location') && location;
  return { status: response.status, body, location: isRedirect ? shownUrl(location.href) : undefined, ms };
}

export function withoutSecrets(text: string, secrets: (string | undefined)[]): string {
  const spellings = secrets.flatMap((secret) => (secret ? [secret, encodeURIComponent(secret)] : []));
  return [...new Set(spellings)].reduce((rest, secret) => rest.replaceAll(secret, '•••'), text);
}

async function startOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  try {
    for await (const chunk of body ?? []) {
      chunks.push(chunk);
      bytes += chunk.length;
      if (bytes >= MAX_READ_BYTES) break;
    }
  } catch {
    // The status has come, and that is the answer.
  }
  return Buffer.concat(chunks).subarray(0, MAX_READ_BYTES).toString();
}

/** A body in one short line. Of a web page, that is the text without its markup. */
export function gist({ body }: Pick<Answer, 'body'>, length = 200): string {
  const isPage = /^\s*<(!doctype|html|head|body|h1)/i.test(body);
  const text = isPage ? body.replace(/<(style|script)\b.*?(<\/\1>|$)|<[^<>]*>/gis, ' ') : body;
  return cutText(text.replace(/\s+/g, ' ').trim(), length);
}

/** What there is to say about an answer that is not a 200. */
export function complaintOf(answer: Answer, length: number): string {
  if (answer.location) return `Meta follows no redirect, and this leads to ${answer.location}`;
  return gist(answer, length) || 'The answer has no body, and Meta would want a 200.';
}
