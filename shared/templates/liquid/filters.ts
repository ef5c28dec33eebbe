import type { Liquid } from 'liquidjs';

export type Filter = (input: unknown, ...args: unknown[]) => unknown;

/** Replaces one of Liquid's filters by a function that is also given the original. */
export function wrapFilter(
  liquid: Liquid,
  name: string,
  wrapper: (original: Filter, input: unknown, args: unknown[]) => unknown,
): void {
  const filter = liquid.filters[name];
  if (typeof filter !== 'function') return;
  liquid.registerFilter(name, function (input, ...args) {
    return wrapper(filter.bind(this), input, args);
  });
}
