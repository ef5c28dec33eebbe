import { tidy } from '../../../shared/input/reading.ts';
import { listBody } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { searchQuery } from '../schemas/search.ts';
import { createIdFinder } from '../search/by-id.ts';
import { createTextFinder } from '../search/by-text.ts';

export function searchRoutes({ context }: ApiParts): Route[] {
  const findById = createIdFinder(context);
  const findByText = createTextFinder(context);

  return [
    route({
      method: 'GET',
      path: '/v1/search',
      summary: 'Find anything by its id, and topics and devices by a part of it or of a name. A page may be empty',
      access: 'key',
      query: searchQuery,
      response: responses.listOf(responses.searchResult),
      async handle({ query: { q, limit, cursor } }) {
        const text = tidy(q) || q;
        const exact = cursor ? [] : await findById(text);
        // Nothing else contains the id of a change, a batch or a callback, so the lists need not be read.
        if (exact.some(({ type }) => type !== 'topic' && type !== 'device')) return listBody({ items: exact });
        const { items, next } = await findByText(text, limit, cursor);
        const distinct = new Map([...exact, ...items].map((result) => [`${result.type} ${result.id}`, result]));
        return listBody({ items: [...distinct.values()], next });
      },
    }),
  ];
}
