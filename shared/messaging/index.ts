// graphpush/messaging
export type { AwsOptions } from '../aws/client.ts';
export { BaseLooper, type Logger, type LooperOptions } from './base-looper.ts';
export { Bundle } from './bundle.ts';
export { type Clock, ManualClock, systemClock } from './clock.ts';
export type { DurableLooper } from './durable/looper.ts';
export { DurableLoopers, type DurableLoopersOptions } from './durable/loopers.ts';
export { IllegalStateError, ParcelError, RetryLaterError, UndeliverableError } from './errors.ts';
export { Handler, type HandlerCallback, type HandlerOptions, type Task } from './handler.ts';
export { Looper } from './memory/looper.ts';
export { Message, type Runnable } from './message.ts';
export { type IdleHandler, MessageQueue } from './message-queue.ts';
export { type Address, Messenger } from './messenger.ts';
export { Queues } from './sqs/queues.ts';
export { createReceiver, type QueueHandler } from './sqs/receiver.ts';
