import { DurableLoopers } from 'graphpush/messaging';
import { PAID, PLACED, prepareOrder } from './orders.ts';

const THREE_DAYS_MS = 3 * 86_400_000;
const orders = new DurableLoopers({ prepare: prepareOrder });

/** Runs the Loopers. */
export const worker = orders.lambdaHandler;

/** Invoke it with `{ "order": "A-17" }`, and later with `"paid": true` as well. */
export async function shop({ order, paid }: { order: string; paid?: boolean }): Promise<void> {
  const handler = orders.open(order);
  await handler.sendMessage(paid ? handler.obtainMessage(PAID) : handler.obtainMessage(PLACED, THREE_DAYS_MS, 0));
}
