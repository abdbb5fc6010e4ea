/** A mistake in what was asked for, as opposed to a fault in a file. The command exits with status 2. */
export class UsageError extends Error {}
