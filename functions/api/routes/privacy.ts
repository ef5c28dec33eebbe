import type { Context } from 'hono';
import * as z from 'zod';
import { readSignedRequest } from '../../../shared/graph/signed-request.ts';
import { ERASE } from '../../../shared/message-codes.ts';
import { Tickets } from '../../../shared/store/credentials/tickets.ts';
import { notSetUp, Problem } from '../../common/http.ts';
import { textBody } from '../input.ts';
import { page } from '../pages.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';

const STATUS_SECONDS = 90 * 86_400;

/** What Meta calls when someone removes the app, or asks for their data to be deleted. */
export function privacyRoutes({ runtime, context, access, timers, publicUrl }: ApiParts): Route[] {
  const deletions = new Tickets(context, 'deletion');

  /**
   * Ends the access of the user that the signed request names, and returns their id. A request that is older than the
   * user's latest login changes nothing, and returns undefined.
   */
  async function endAccess(c: Context): Promise<string | undefined> {
    const { appSecrets = [] } = await runtime.secrets('meta');
    if (!appSecrets.some(Boolean)) throw notSetUp('app secret');
    const text = new URLSearchParams(await textBody(c)).get('signed_request');
    const request =
      text === null
        ? { refusal: 'is missing from the form' }
        : readSignedRequest(text, appSecrets, context.clock.now());
    if ('refusal' in request) throw new Problem(401, `The signed_request ${request.refusal}.`);
    return (await access.end(request.userId, request.issuedAt)) ? request.userId : undefined;
  }

  return [
    route({
      method: 'POST',
      path: '/meta/deauthorize',
      summary: "Meta's deauthorize callback: a form with a signed_request",
      access: 'public',
      response: z.object({ success: z.literal(true) }),
      async handle({ c }) {
        if (!(await endAccess(c))) throw new Problem(409, "The signed_request is older than this user's latest login.");
        return { success: true as const };
      },
    }),
    route({
      method: 'POST',
      path: '/meta/deletion',
      summary: "Meta's data-deletion callback: a form with a signed_request",
      access: 'public',
      response: z.object({ url: z.string(), confirmation_code: z.string() }),
      async handle({ c }) {
        const userId = await endAccess(c);
        // Meta wants a link and a code for a refusal too.
        const { code } = await deletions.issue(userId ? {} : { refused: true }, STATUS_SECONDS);
        if (userId) {
          const handler = timers.ofMeta(userId);
          const msg = handler.obtainMessage(ERASE, userId);
          msg.getData().putString('code', code);
          await handler.sendMessage(msg);
        }
        return { url: `${publicUrl(c)}/meta/deletion/${code}`, confirmation_code: code };
      },
    }),
    route({
      method: 'GET',
      path: '/meta/deletion/{code}',
      summary: 'The status page of a deletion',
      access: 'public',
      params: { code: z.string() },
      response: 'text/html',
      async handle({ params: { code }, c }) {
        const ticket = await deletions.read(code);
        const base = publicUrl(c);
        if ('refusal' in ticket)
          return page(c, base, {
            status: 404,
            title: 'No such request',
            text: 'Check the link. A request is shown for 90 days.',
          });
        const { doneAt, refused } = ticket.value;
        if (refused)
          return page(c, base, {
            title: 'Your data was not deleted',
            text: `You logged in again after you asked, so nothing was deleted. To have it deleted, remove the app on Facebook and ask once more. Your confirmation code is ${code}.`,
          });
        if (!doneAt)
          return page(c, base, {
            title: 'Your data is being deleted',
            text: `Reload this page in a minute. Your confirmation code is ${code}.`,
          });
        const text = `Your devices, subscriptions, tokens and profile changes were deleted on ${new Date(doneAt).toUTCString()}. Your confirmation code is ${code}.`;
        return page(c, base, { title: 'Your data has been deleted', text });
      },
    }),
  ];
}
