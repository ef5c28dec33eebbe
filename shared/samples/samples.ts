import { randomInt } from 'node:crypto';
import { cleanOf } from '../input/reading.ts';
import { readId } from '../input/topic.ts';
import { escapeBeyondAscii } from '../text.ts';
import { MESSENGER_SAMPLES } from './messenger.ts';
import { OTHER_SAMPLES } from './others.ts';
import { PAGE_SAMPLES } from './page.ts';
import { type Recipe, SAMPLE_IDS } from './recipe.ts';
import { WHATSAPP_SAMPLES } from './whatsapp.ts';

export interface SampleOptions {
  /** The Page, account or user that it is about: the topic's id, or the whole topic. */
  id?: string;
  /** How many distinct changes it holds. Defaults to 1. */
  count?: number;
  /**
   * `from` and `text` are used only where Meta sends them: a Messenger message names nobody, and a receipt has no text.
   */
  from?: string;
  text?: string;
  /** When they happened, in milliseconds. Defaults to now. */
  time?: number;
}

/** A callback's body, as Meta would write it. */
export interface Sample {
  topic: string;
  body: string;
}

export { SAMPLE_IDS };

const RECIPES = { ...PAGE_SAMPLES, ...MESSENGER_SAMPLES, ...WHATSAPP_SAMPLES, ...OTHER_SAMPLES };

export type SampleName = keyof typeof RECIPES;

export const SAMPLE_NAMES = Object.keys(RECIPES).sort() as [SampleName, ...SampleName[]];

/**
 * A realistic callback. Each call makes new changes; send the same result twice for a redelivery.
 *
 * @example
 * sample('page.comment', { count: 12, text: 'Lovely glaze' });
 */
export function sample(name: SampleName, options: SampleOptions = {}): Sample {
  if (!Object.hasOwn(RECIPES, name))
    throw new TypeError(`There is no sample "${name}". There are: ${SAMPLE_NAMES.join(', ')}`);
  const { object, list, item }: Recipe = RECIPES[name];
  const {
    id: typed = SAMPLE_IDS[object],
    count = 1,
    from = 'Orla Venn',
    text = 'Two tickets for Friday',
    time = Date.now(),
  } = options;
  const id = /:/.test(typed) ? (cleanOf(readId(typed, object)) ?? typed) : typed;
  const seconds = Math.floor(time / 1000);
  const items = Array.from({ length: count }, (_, index) =>
    item({ id, from, text, time, seconds, index, unique: `9${randomInt(1e13, 1e14)}` }),
  );
  const entry = { id, time: list === 'messaging' || list === 'standby' ? time : seconds, [list]: items };
  const threadsBody = { topic: 'moderate', target_id: id, time: seconds, values: count === 1 ? items[0] : items };
  return {
    topic: `${object}:${id}`,
    body: toMetaJson(object === 'threads' ? threadsBody : { object, entry: [entry] }),
  };
}

/** Writes JSON as Meta does, with slashes and everything beyond ASCII escaped. */
export function toMetaJson(value: unknown): string {
  return escapeBeyondAscii(JSON.stringify(value).replaceAll('/', '\\/'));
}
