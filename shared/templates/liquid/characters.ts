import type { Liquid } from 'liquidjs';
import { charactersOf } from '../../text.ts';
import { type Filter, wrapFilter } from './filters.ts';

/** Longer texts are not split into characters. No push holds that much, and it could use up a template's time. */
const MAX_LENGTH = 5000;

const pick = (original: Filter, characters: string[], args: unknown[]): string =>
  [original(characters, ...args)].flat().join('');

const BY_CHARACTER: Record<string, (original: Filter, characters: string[], args: unknown[]) => unknown> = {
  first: pick,
  last: pick,
  slice: pick,
  split: (original, characters, args) => (args[0] === '' ? characters : original(characters.join(''), ...args)),
  truncate(_original, characters, [length = 50, ending = '...']) {
    if (characters.length <= Number(length)) return characters.join('');
    const mark = String(ending ?? '');
    return (
      characters.slice(0, Math.max(Number(length) - charactersOf(mark.slice(0, MAX_LENGTH)).length, 0)).join('') + mark
    );
  },
};

/** Makes the filters that take text apart count as a reader does, so that none of them halves an emoji or a flag. */
export function keepCharactersWhole(liquid: Liquid): void {
  for (const [name, filter] of Object.entries(BY_CHARACTER)) {
    wrapFilter(liquid, name, (original, input, args) =>
      typeof input === 'string' && input.length <= MAX_LENGTH
        ? filter(original, charactersOf(input), args)
        : original(input, ...args),
    );
  }
}
