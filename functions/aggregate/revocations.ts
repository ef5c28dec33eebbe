import { REVOKE } from '../../shared/hops.ts';
import { asObject } from '../../shared/json.ts';
import type { Timers } from '../timers.ts';
import type { ClaimedPart } from './joiner.ts';

const PERMISSIONS = 'permissions:';

/** Has a user's access ended if these changes of a topic say that they have revoked a permission. */
export async function reportRevocations(topic: string, parts: ClaimedPart[], timers: Timers): Promise<void> {
  if (!topic.startsWith(PERMISSIONS)) return;
  const revoked = parts
    .flatMap(({ changes }) => changes)
    .filter(({ value, context }) => (asObject(value).verb ?? context?.verb) === 'revoked');
  if (revoked.length === 0) return;
  const userId = topic.slice(PERMISSIONS.length);
  const handler = timers.ofMeta(userId);
  await handler.sendMessage(handler.obtainMessage(REVOKE, Math.max(...revoked.map(({ time }) => time)), 0, userId));
}
