// What the API answers, for the commands and the test kit.
import type * as z from 'zod';
import type * as responses from '../functions/api/schemas/responses.ts';

export type Change = z.output<typeof responses.change>;
export type Batch = z.output<typeof responses.batch>;
export type Delivery = z.output<typeof responses.delivery>;
export type RelayAttempt = z.output<typeof responses.relayAttempt>;
export type Unreadable = z.output<typeof responses.unreadable>;
export type Device = z.output<typeof responses.device>;
export type Subscription = z.output<typeof responses.subscription>;
export type MetaSubscription = z.output<typeof responses.metaSubscription>;
export type Status = z.output<typeof responses.status>;
export type Topic = z.output<typeof responses.topic>;
