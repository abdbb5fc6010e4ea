import type { Fallback } from '../../../core/backend/kernel.js';
import { decimalAt } from '../decimal.js';
import type { TextKernel } from '../kernel.js';
import { RowScanner } from './rows.js';
import { writing } from './writing.js';

const [LF, CR, SPACE, OPEN, CLOSE] = [0x0a, 0x0d, 0x20, 0x28, 0x29];
const POINT = Array.from('POINT', (letter) => letter.charCodeAt(0));

function parsePoint(
  text: Uint8Array,
  start: number,
  end: number,
  xy: Float64Array,
  to: number,
): boolean {
  let at = start;
  for (const letter of POINT) if (text[at++] !== letter) return false;
  if (text[at] === SPACE) at++;
  if (at >= end || text[at++] !== OPEN || text[end - 1] !== CLOSE) return false;
  let gap = at;
  while (gap < end && text[gap] !== SPACE) gap++;
  if (gap === end) return false;
  xy[to] = decimalAt(text, at, gap);
  xy[to + 1] = decimalAt(text, gap + 1, end - 1);
  return !Number.isNaN(xy[to] + xy[to + 1]);
}

export const textFallback: Fallback<TextKernel> = {
  group: 'text',
  kernel: {
    ...writing,
    findRows: (text, delimiter, ...rest) => new RowScanner(text, delimiter).findRows(...rest),
    findCells: (text, delimiter, ...rest) => new RowScanner(text, delimiter).findCells(...rest),
    parseNumbers(text, starts, ends, mark, values, stride) {
      for (let row = 0; row < starts.length; row++)
        values[row * stride] =
          starts[row] < ends[row] ? decimalAt(text, starts[row], ends[row], mark) : NaN;
    },
    parsePoints(text, starts, ends, xy) {
      for (let row = 0; row < starts.length; row++)
        if (!parsePoint(text, starts[row], ends[row], xy, 2 * row)) xy[2 * row] = NaN;
    },
    unifyLineEnds(text, afterReturn, copy) {
      let length = 0;
      for (let at = 0, previous = afterReturn ? CR : 0; at < text.length; previous = text[at++]) {
        const byte = text[at];
        if (byte === CR) copy[length++] = LF;
        else if (byte !== LF || previous !== CR) copy[length++] = byte;
      }
      return length;
    },
  },
};
