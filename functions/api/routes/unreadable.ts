import { Unreadable } from '../../../shared/store/history/unreadable.ts';
import { createIntake } from '../../common/intake.ts';
import { found, keyPosition, listBody, paging } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { anyId, missing } from './changes.ts';

export function unreadableRoutes({ runtime, context }: ApiParts): Route[] {
  const unreadable = new Unreadable(context);
  const intake = createIntake(runtime);
  const bodyOf = async (id: string): Promise<Buffer> => found(await unreadable.body(id), missing('callback'));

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
    route({
      method: 'GET',
      path: '/v1/unreadable',
      summary: 'List signed callbacks that could not be read',
      access: 'key',
      query: paging(keyPosition),
      response: responses.listOf(responses.unreadable),
      handle: async ({ query }) => listBody(await unreadable.list(query.limit, query.cursor)),
    }),
    route({
      method: 'GET',
      path: '/v1/unreadable/{id}/body',
      summary: 'The bytes of an unreadable callback',
      access: 'key',
      params: anyId,
      response: 'application/octet-stream',
      handle: async ({ params, c }) =>
        c.body(new Uint8Array(await bodyOf(params.id)), 200, { 'content-type': 'application/octet-stream' }),
    }),
    route({
      method: 'POST',
      path: '/v1/unreadable/{id}/replay',
      summary: 'Read a kept callback again, as after an upgrade. It leaves the list if all of it can now be read',
      access: 'key',
      params: anyId,
      response: responses.intake,
      async handle({ params: { id } }) {
        const result = await intake(await bodyOf(id));
        if (result.unreadable === 0) await unreadable.delete(id);
        return result;
      },
    }),
    route({
      method: 'DELETE',
      path: '/v1/unreadable/{id}',
      summary: 'Forget an unreadable callback',
      access: 'key',
      params: anyId,
      handle: ({ params }) => unreadable.delete(params.id),
    }),
  ];
}
