import { utf8Text } from '../../table/values.js';

export const POINT = 0x2e;
const [PLUS, MINUS, ZERO] = [0x2b, 0x2d, 0x30];
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The number in a text, or NaN. Unlike `Number`, it takes neither nothing nor `0x10` for one. */
export function parseDecimal(text: string): number {
  return DECIMAL.test(text) ? Number(text) : NaN;
}

/**
 * `parseDecimal` on bytes, with `mark` for the point. Digits below 2^53 over a power of ten up to
 * 10^22 are both exact, so one division rounds correctly (Clinger, 1990) and no string is made.
 */
export function decimalAt(bytes: Uint8Array, start: number, end: number, mark = POINT): number {
  const sign = bytes[start];
  const first = sign === MINUS || sign === PLUS ? start + 1 : start;
  let digits = 0;
  let markAt = -1;
  let at = first;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (bytes[at] === mark && markAt < 0) markAt = at;
    else break;
  }
  const places = markAt < 0 ? 0 : end - markAt - 1;
  const plain = at === end && end - first > (markAt < 0 ? 0 : 1);
  if (plain && digits <= Number.MAX_SAFE_INTEGER && places < POWERS_OF_TEN.length)
    return (sign === MINUS ? -digits : digits) / POWERS_OF_TEN[places];
  if (mark !== POINT) return NaN;
  const text = utf8Text(bytes, start, end);
  return plain ? Number(text) : parseDecimal(text);
}
