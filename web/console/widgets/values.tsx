// How single values are shown.
import { directionOf } from '../../../shared/bidi.ts';

/**
 * Matches a name or a quotation that the API has wrapped in Unicode isolates. These are left out when the direction of
 * their sentence is worked out; `dir="auto"` would let them decide it.
 */
const ISOLATED = /[\u2066-\u2068][^\u2069]*\u2069/g;

export function Badge({ word }: { word: string }) {
  return <span class={`badge ${word}`}>{word}</span>;
}

/** The date is left out for today. */
export function Time({ at }: { at: number }) {
  const date = new Date(at);
  const isToday = date.toDateString() === new Date().toDateString();
  return (
    <time dateTime={date.toISOString()}>
      {!isToday && `${date.toLocaleDateString([], { dateStyle: 'medium' })}, `}
      <span>{date.toLocaleTimeString([], { timeStyle: 'medium' })}</span>
    </time>
  );
}

/**
 * Text that someone else wrote. It is a paragraph of its own, so right-to-left text cannot reorder the console's words
 * around it. With `clamped`, only its first lines are shown.
 */
export function TheirText({ text, clamped }: { text: string; clamped?: boolean }) {
  return (
    <p dir={directionOf(text.replace(ISOLATED, ''))} class={clamped ? 'theirs clamped' : 'theirs'}>
      {text}
    </p>
  );
}
