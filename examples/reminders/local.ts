// npx node examples/reminders/local.ts
import { DurableLoopers } from 'graphpush/messaging';
import { startLooperBackend } from 'graphpush/testing';
import { PAID, PLACED, prepareOrder } from './orders.ts';

const backend = await startLooperBackend();
const orders = new DurableLoopers({ ...backend, prepare: prepareOrder });

for (const order of [orders.open('A-17'), orders.open('B-42')]) {
  await order.sendMessage(order.obtainMessage(PLACED, 2000, 0));
}
await orders.open('A-17').sendEmptyMessage(PAID);

await orders.loop({ signal: AbortSignal.timeout(6000) });
await backend.stop();
