/** The `code` of every `TypeError` and `RangeError` that Orthant throws. */
export type ErrorCode =
  | 'ERR_INVALID_TYPE'
  | 'ERR_UNKNOWN_OPTION'
  | 'ERR_MISSING_OPTION'
  | 'ERR_OUT_OF_RANGE'
  | 'ERR_NON_FINITE'
  | 'ERR_DIMENSION_MISMATCH'
  | 'ERR_INVALID_BOX'
  | 'ERR_TOO_LARGE'
  | 'ERR_DUPLICATE_ID'
  | 'ERR_UNKNOWN_ID'
  | 'ERR_INDEX_CHANGED'
  | 'ERR_UNSUPPORTED'
  | 'ERR_BACKEND_UNAVAILABLE';

/** Damaged or foreign bytes: a saved index or a data file that cannot be read. */
export class FormatError extends Error {
  /** Always `FormatError`. */
  override readonly name = 'FormatError';
  /** Always `ERR_FORMAT`. */
  readonly code = 'ERR_FORMAT';
}

export function typeError(code: ErrorCode, message: string): TypeError {
  return Object.assign(new TypeError(message), { code });
}

export function rangeError(code: ErrorCode, message: string): RangeError {
  return Object.assign(new RangeError(message), { code });
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return typeError('ERR_INVALID_TYPE', `${name} must be ${expected}, got ${describe(value)}`);
}

export function outOfRange(name: string, expected: string, value: unknown): RangeError {
  return rangeError('ERR_OUT_OF_RANGE', `${name} must be ${expected}, got ${describe(value)}`);
}

/** The error for a code that the addon reports. */
export function kernelError(code: ErrorCode | 'ERR_FORMAT', message: string): Error {
  if (code === 'ERR_FORMAT') return new FormatError(message);
  return code === 'ERR_INVALID_TYPE' ? typeError(code, message) : rangeError(code, message);
}

/** Throws unless an index keeps the named invariant. */
export function invariant(holds: boolean, name: string): asserts holds {
  if (!holds) throw new FormatError(`the index breaks an invariant: ${name}`);
}

/** A short account of any value, which never runs the value's own code. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Ends a search or an iteration that began at another revision of its index. */
export function checkUnchanged(began: number, now: number): void {
  if (began !== now)
    throw typeError('ERR_INDEX_CHANGED', 'the index was changed during a search of it');
}
