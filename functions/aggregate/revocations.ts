import { idOf } from '../../shared/callbacks/change.ts';
import { asObject } from '../../shared/json.ts';
import { REVOKE } from '../../shared/message-codes.ts';
import { permissionsTopic } from '../../shared/store/credentials/users.ts';
import type { Timers } from '../common/timers.ts';
import type { ClaimedPart } from './joiner.ts';

/** Meta's reference gives `disconnected` for the field `connected`. It means that the user has removed the app. */
const ENDING_VERBS = new Set<unknown>(['revoked', 'disconnected']);

/** If these changes say that a user has revoked a permission, asks the fan-out function to end that user's access. */
export async function reportRevocations(topic: string, parts: ClaimedPart[], timers: Timers): Promise<void> {
  const userId = idOf(topic);
  if (topic !== permissionsTopic(userId)) return;
  const revoked = parts
    .flatMap(({ changes }) => changes)
    .filter(({ value, context }) => ENDING_VERBS.has(asObject(value).verb ?? context?.verb));
  if (revoked.length === 0) return;
  const handler = timers.ofMeta(userId);
  await handler.sendMessage(handler.obtainMessage(REVOKE, Math.max(...revoked.map(({ time }) => time)), 0, userId));
}
