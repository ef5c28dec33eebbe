import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { Context } from 'hono';
import * as z from 'zod';
import { Tickets } from '../../../shared/store/credentials/tickets.ts';
import { Problem } from '../../common/http.ts';
import { between, found } from '../input.ts';
import { WEB_FOLDER } from '../pages.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.webmanifest': 'application/manifest+json',
};

/** The pairing page and the console. Their files are public; all that the console shows needs the API key. */
export function webRoutes({ context, callers, publicUrl }: ApiParts): Route[] {
  const links = new Tickets(context, 'consoleLink');
  const refused = (why: string): Problem =>
    new Problem(401, `This link is ${why}. "graphpush console" prints a new one.`);
  const names = new Set(readdirSync(WEB_FOLDER).filter((name) => extname(name) in TYPES));

  async function serve(c: Context, name: string): Promise<Response> {
    const file = new URL(found(names.has(name) ? name : undefined, 'There is no such file.'), WEB_FOLDER);
    return c.body(readFileSync(file, 'utf8'), 200, { 'content-type': TYPES[extname(name)] ?? '' });
  }
  const file = (path: string, name: string, summary: string): Route =>
    route({
      method: 'GET',
      path,
      summary,
      access: 'public',
      response: TYPES[extname(name)],
      handle: ({ c }) => serve(c, name),
    });

  return [
    route({
      method: 'GET',
      path: '/',
      summary: 'Leads to the console',
      access: 'public',
      redirects: true,
      handle: async ({ c }) => c.redirect('console'),
    }),
    file('/pair', 'pair.html', 'The pairing page'),
    file('/sw.js', 'sw.js', "The pairing page's service worker"),
    file('/console', 'console.html', 'The console'),
    route({
      method: 'GET',
      path: '/web/{name}',
      summary: "The pages' scripts and styles",
      access: 'public',
      params: { name: z.string() },
      response: '*/*',
      handle: ({ c, params }) => serve(c, params.name),
    }),
    route({
      method: 'POST',
      path: '/v1/console/links',
      summary: 'Make a link that signs one browser in to the console',
      access: 'key',
      body: z.strictObject({ ttlSeconds: between(1, 86_400).default(600) }),
      response: responses.link,
      async handle({ body, caller, c }) {
        if (caller.isSession) throw new Problem(403, 'A session cannot make another. This needs the API key itself.');
        const { code, expiresAt } = await links.issue({ key: await callers.keyHash() }, body.ttlSeconds);
        return { url: `${publicUrl(c)}/console#code=${code}`, expiresAt };
      },
    }),
    route({
      method: 'POST',
      path: '/v1/console/sessions',
      summary: "Trade a link's code for a token that stands for the API key for twelve hours",
      access: 'public',
      body: z.strictObject({ code: z.string().max(100) }),
      response: z.object({ token: z.string(), expiresAt: z.int() }),
      async handle({ body: { code } }) {
        const ticket = await links.read(code);
        if ('value' in ticket && ticket.value.key !== (await callers.keyHash()))
          throw refused('from an earlier API key');
        const refusal = 'refusal' in ticket ? ticket.refusal : !(await links.use(code)) && 'used';
        if (refusal) throw refused(refusal);
        return callers.issueSession();
      },
    }),
  ];
}
