import { idOf } from '../../shared/graph/change.ts';
import { REVOKE } from '../../shared/hops.ts';
import { asObject } from '../../shared/json.ts';
import { permissionsTopic } from '../../shared/store/users.ts';
import type { Timers } from '../timers.ts';
import type { ClaimedPart } from './joiner.ts';

/** Has a user's access ended if these changes of a topic say that they have revoked a permission. */
export async function reportRevocations(topic: string, parts: ClaimedPart[], timers: Timers): Promise<void> {
  const userId = idOf(topic);
  if (topic !== permissionsTopic(userId)) return;
  const revoked = parts
    .flatMap(({ changes }) => changes)
    .filter(({ value, context }) => (asObject(value).verb ?? context?.verb) === 'revoked');
  if (revoked.length === 0) return;
  const handler = timers.ofMeta(userId);
  await handler.sendMessage(handler.obtainMessage(REVOKE, Math.max(...revoked.map(({ time }) => time)), 0, userId));
}
