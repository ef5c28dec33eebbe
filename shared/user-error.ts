/** Something that the user can put right. Its message says what and how, and is shown without a stack trace. */
export class UserError extends Error {
  override name = 'UserError';
}
