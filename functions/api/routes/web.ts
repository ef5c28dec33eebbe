import type { Context } from 'hono';
import * as z from 'zod';
import { Tickets } from '../../../shared/store/credentials/tickets.ts';
import { Problem } from '../../common/http.ts';
import { between, found } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import { codeSchema } from '../schemas/pairing.ts';
import * as responses from '../schemas/responses.ts';
import { areWebFilesBuilt, mediaTypeOf, readWebFile } from '../web-files.ts';

function serve(c: Context, name: string): Response {
  if (!areWebFilesBuilt()) throw new Problem(503, 'The web pages have not been built. Run "npm run build:web".');
  return c.body(found(readWebFile(name), 'There is no such file.'), 200, { 'content-type': mediaTypeOf(name) ?? '' });
}

/**
 * The pairing page, the inbox page and the console. Their files are public; all that the console shows needs the API
 * key.
 */
export function webRoutes({ context, callers, publicUrl }: ApiParts): Route[] {
  const links = new Tickets(context, 'consoleLink');
  const refused = (why: string): Problem =>
    new Problem(401, `This link is ${why}. "graphpush console" prints a new one.`);
  const file = (path: string, name: string, summary: string): Route =>
    route({
      method: 'GET',
      path,
      summary,
      access: 'public',
      response: mediaTypeOf(name),
      handle: async ({ c }) => serve(c, name),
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
    file('/inbox', 'inbox.html', 'The inbox page'),
    file('/sw.js', 'sw.js', 'The service worker of those two pages'),
    file('/console', 'console.html', 'The console'),
    route({
      method: 'GET',
      path: '/web/{name}',
      summary: "The pages' scripts and styles",
      access: 'public',
      params: { name: z.string() },
      response: '*/*',
      handle: async ({ c, params }) => serve(c, params.name),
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
      body: codeSchema,
      response: responses.session,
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
