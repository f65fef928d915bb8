/** Bad input, or a failure to read it. The message is one line: the file, the place in it, and the cause. */
export class SheerError extends Error {
  get name() { return "SheerError"; }
}

/** An option is wrong. */
export class UsageError extends SheerError {
  get name() { return "UsageError"; }
}
