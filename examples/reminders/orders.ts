// One Looper per order: remind the buyer after a while, unless they pay first.
import { type DurableLooper, Handler } from 'graphpush/messaging';

export const PLACED = 1;
export const PAID = 2;
const REMIND = 3;

export function prepareOrder(looper: DurableLooper): Handler {
  const handler: Handler = new Handler(looper, async (msg) => {
    switch (msg.what) {
      case PLACED:
        // A dispatch can be repeated after a crash, so it first undoes what it may have done already.
        await handler.removeMessages(REMIND);
        await handler.sendEmptyMessageDelayed(REMIND, msg.arg1);
        return console.log(`${looper.name} was placed`);
      case PAID:
        await handler.removeMessages(REMIND);
        return console.log(`${looper.name} was paid`);
      case REMIND:
        return console.log(`${looper.name} is still unpaid`);
    }
  });
  return handler;
}
