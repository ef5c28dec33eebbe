// Liquid's own memory limit counts what filters make, but not what a template writes, nor what a list holds inside it.
// Either can double with each turn of a loop.
import { type Context, type Emitter, type Liquid, toValue } from 'liquidjs';
import { wrapFilter } from './filters.ts';

/** Characters and list items, for one run of a template. */
export const SIZE_LIMIT = 1_000_000;

const NESTING_FILTERS = ['push', 'unshift', 'concat'];

/** Makes a template fail once its output and captures, or one of its lists, pass the limit. */
export function limitSize(liquid: Liquid): void {
  const { renderer } = liquid;
  const render = renderer.renderTemplates.bind(renderer);
  renderer.renderTemplates = (templates, context, emitter) => render(templates, context, emitter ?? counting(context));
  for (const name of NESTING_FILTERS) {
    wrapFilter(liquid, name, (original, input, args) => {
      if (roomAfter([input, args], SIZE_LIMIT) < 0) throw new Error('memory alloc limit exceeded');
      return original(input, ...args);
    });
  }
}

function counting({ memoryLimit }: Context): Emitter {
  return {
    buffer: '',
    write(value: unknown): void {
      const text = toText(value);
      memoryLimit.use(text.length);
      this.buffer += text;
    },
  };
}

/** A value as Liquid writes it. */
function toText(value: unknown): string {
  const plain: unknown = toValue(value);
  return Array.isArray(plain) ? plain.map(toText).join('') : String(plain ?? '');
}

/** What is left of `room` once the value is counted. It stops counting as soon as nothing is left. */
function roomAfter(value: unknown, room: number): number {
  if (typeof value === 'string') return room - Math.max(value.length, 1);
  if (typeof value !== 'object' || value === null) return room - 1;
  return Object.values(value).reduce((left: number, item) => (left < 0 ? left : roomAfter(item, left)), room - 1);
}
