// Saves the simulated Meta's subscriptions in the data folder, so that they outlast a restart, as they do at the real
// Meta.
import { join } from 'node:path';
import * as z from 'zod';
import { parseJson } from '../../../shared/json.ts';
import { printable } from '../../../shared/text.ts';
import { UserError } from '../../../shared/user-error.ts';
import type { DataFolder } from '../../data-folder.ts';
import type { World } from './world.ts';

const FILE = 'simulated-meta.json';

const fields = z.array(z.string());
const schema = z.object({
  subscriptions: z.record(z.string(), z.object({ callbackUrl: z.string(), fields, active: z.boolean() })),
  subscribedApps: z.record(z.string(), fields),
  overrides: z.record(z.string(), z.string()),
});

/** Loads the saved subscriptions into the world. Returns a function that saves them again if they have changed. */
export function persistSubscriptions(world: World, folder: DataFolder): () => void {
  const names = schema.keyof().options;
  const toText = (): string =>
    JSON.stringify(Object.fromEntries(names.map((name) => [name, Object.fromEntries(world[name])])), null, 2);
  const kept = schema.safeParse(parseJson(folder.read(FILE) ?? toText())).data;
  if (!kept) {
    throw new UserError(
      `${printable(join(folder.path, FILE))} cannot be read. Delete it, and subscribe at the simulated Meta again.`,
    );
  }
  for (const name of names) {
    for (const [key, value] of Object.entries(kept[name])) world[name].set(key, value as never);
  }

  let saved = toText();
  return () => {
    const text = toText();
    if (text !== saved) folder.write(FILE, text);
    saved = text;
  };
}
