/** Android's `IllegalStateException`: the call is valid, but not in the state that the object is in. */
export class IllegalStateError extends Error {
  override name = 'IllegalStateError';
}

/** A message cannot be written to a parcel, or a parcel cannot be read. */
export class ParcelError extends Error {
  override name = 'ParcelError';
}

/**
 * @internal The parcel was written by a later version. It is tried again, since a deploy of that version may be under
 * way.
 */
export class NewerParcelError extends ParcelError {}

/** Thrown by a handler to say that no retry can help: the message is dead-lettered at once, with this reason. */
export class UndeliverableError extends Error {
  override name = 'UndeliverableError';
}

/** Thrown by a receiver's handler to choose when its message comes back: in up to 12 hours, which is SQS's limit. */
export class RetryLaterError extends Error {
  override name = 'RetryLaterError';
  readonly afterSeconds: number;

  constructor(message: string, afterSeconds: number) {
    super(message);
    this.afterSeconds = afterSeconds;
  }
}

export function isPermanent(error: unknown): boolean {
  if (error instanceof NewerParcelError) return false;
  return error instanceof ParcelError || error instanceof UndeliverableError;
}
