// Whether someone is using the page. One that is only left open need not keep itself as fresh.
const ATTENTION_MS = 2 * 60_000;
const RETURN = 'attention';

let lastUsedAt = Date.now();

export const isAttended = (): boolean => Date.now() - lastUsedAt < ATTENTION_MS;

function noteUse(): void {
  const hasReturned = !isAttended();
  lastUsedAt = Date.now();
  if (hasReturned) dispatchEvent(new Event(RETURN));
}

for (const type of ['pointermove', 'pointerdown', 'keydown', 'wheel', 'focus'])
  addEventListener(type, noteUse, { passive: true });

/** Calls the listener when someone uses the page again, until the function that is returned is called. */
export function onReturn(listener: () => void): () => void {
  addEventListener(RETURN, listener);
  return () => removeEventListener(RETURN, listener);
}
