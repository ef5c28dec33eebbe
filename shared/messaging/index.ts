// graphpush/messaging
export { Bundle } from './bundle.ts';
export { type Clock, ManualClock, systemClock } from './clock.ts';
export type { DurableLooper } from './durable/looper.ts';
export { DurableLoopers, type DurableLoopersOptions } from './durable/loopers.ts';
export { IllegalStateError, ParcelError, UndeliverableError } from './errors.ts';
export { Handler, type HandlerCallback, type HandlerOptions, type Task } from './handler.ts';
export { Message, type Runnable } from './message.ts';
export { type Address, Messenger } from './messenger.ts';
