import { describe, outOfRange, typeError, wrongType } from './errors.js';

/** Refuses anything but `undefined` or an object whose keys are all among `known`. */
export function checkOptions(options: unknown, known: readonly string[]): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || options === null)
    throw wrongType('options', 'an object', options);
  for (const key in options) {
    // Quicker than `includes`, which is a call.
    let at = 0;
    while (at < known.length && known[at] !== key) at++;
    if (at === known.length) throw unknownOption(key, known);
  }
}

function unknownOption(key: string, known: readonly string[]): TypeError {
  const expected =
    known.length > 0 ? `expected one of ${known.join(', ')}` : 'this method takes none';
  return typeError('ERR_UNKNOWN_OPTION', `unknown option "${key}"; ${expected}`);
}

/**
 * The checked options of a method that may also be a callback of `Array.map` and the like, whose
 * further arguments are no options.
 */
export function trailingOptions<T>(argument: T, known: readonly string[]): T | undefined {
  if (typeof argument !== 'object' || describe(argument) !== 'Object') return undefined;
  checkOptions(argument, known);
  return argument;
}

/** For a method that has no options, so that none is silently ignored. */
export function refuseOptions(surplus: unknown): void {
  if (surplus !== undefined) trailingOptions(surplus, []);
}

/** A number from 0 to Infinity. */
export function checkDistance(value: unknown, name: string): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!(value >= 0)) throw outOfRange(name, 'zero or more', value);
  return value;
}

/** A whole number from `least` to `most`. Infinity passes where `most` is Infinity. */
export function checkWhole(value: unknown, name: string, least: number, most: number): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!(value >= least && value <= most && Math.floor(value) === value)) {
    const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
    throw outOfRange(name, `a whole number ${range}`, value);
  }
  return value;
}

export function checkFlag(value: unknown, name: string, fallback: boolean): boolean {
  if (value === undefined) return fallback;
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
  return value;
}

export function checkChoice<T extends string>(
  value: unknown,
  name: string,
  choices: readonly T[],
): T {
  if (choices.includes(value as T)) return value as T;
  const expected = `one of ${choices.join(', ')}`;
  throw typeof value === 'string'
    ? outOfRange(name, expected, value)
    : wrongType(name, expected, value);
}

export function checkCallback<F>(value: F | undefined, name: string): F | undefined {
  if (value !== undefined && typeof value !== 'function')
    throw wrongType(name, 'a function', value);
  return value;
}
