import { closest } from 'fastest-levenshtein';
import { SAMPLE_IDS } from '../../shared/samples/samples.ts';
import { printable } from '../../shared/text.ts';

const OBJECTS = Object.keys(SAMPLE_IDS);

/** Takes a topic, a pattern or an object. Meta has more objects than these, so an unknown one is only remarked on. */
export function remarkOnObject(text: string): string {
  const [object = ''] = text.split(':');
  if (object === '*' || object === '' || OBJECTS.includes(object)) return text;
  const word = object.trim().toLowerCase();
  const nearest = OBJECTS.find((known) => known.startsWith(word)) ?? closest(word, OBJECTS);
  console.error(`"${printable(object)}" is not one of Meta's usual objects. Did you mean ${nearest}?`);
  return text;
}
