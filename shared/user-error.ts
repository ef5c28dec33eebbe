/** Something that the user can put right. Its message says what and how, and is shown without a stack trace. */
export class UserError extends Error {
  override name = 'UserError';
}

/** For use in a `catch`: returns a `UserError` as a value, and throws any other error again. */
export function asUserError(error: unknown): UserError {
  if (error instanceof UserError) return error;
  throw error;
}
