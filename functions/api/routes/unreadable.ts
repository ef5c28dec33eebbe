import { Unreadable } from '../../../shared/store/history/unreadable.ts';
import { found } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { anyId, missing } from './changes.ts';

export function unreadableRoutes({ context }: ApiParts): Route[] {
  const unreadable = new Unreadable(context);
  return [
    route({
      method: 'GET',
      path: '/v1/unreadable/{id}',
      summary: 'Show when an unreadable callback came, and why it could not be read',
      access: 'key',
      params: anyId,
      response: responses.unreadable,
      handle: async ({ params }) => found(await unreadable.get(params.id), missing('callback')),
    }),
  ];
}
