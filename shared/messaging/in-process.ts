// Gives in-memory Handlers ids, so that a Messenger for one can be written to a parcel and read back in the same
// process.
import { randomUUID } from 'node:crypto';
import type { LocalHandler } from './messenger.ts';

const ids = new WeakMap<LocalHandler, string>();
const handlers = new Map<string, WeakRef<LocalHandler>>();
const collected = new FinalizationRegistry<string>((id) => handlers.delete(id));

export function idOfHandler(handler: LocalHandler): string {
  let id = ids.get(handler);
  if (id === undefined) {
    id = randomUUID();
    ids.set(handler, id);
    handlers.set(id, new WeakRef(handler));
    collected.register(handler, id);
  }
  return id;
}

export function handlerOfId(id: string): LocalHandler | undefined {
  return handlers.get(id)?.deref();
}
