import { writeUtf8 } from '../../../table/builder.js';
import { decimalText } from '../../../table/values.js';
import type { TextKernel } from '../kernel.js';

const [TAB, LF, CR, SPACE, QUOTE] = [0x09, 0x0a, 0x0d, 0x20, 0x22];

const isBlank = (byte: number): boolean => byte === SPACE || byte === TAB;

export const writing: Pick<
  TextKernel,
  'formatNumbers' | 'formatLongs' | 'measureCells' | 'copyCells'
> = {
  formatNumbers(values, text, offsets) {
    for (let row = 0; row < values.length; row++)
      offsets[row + 1] = writeUtf8(String(values[row]), text, offsets[row]);
    return 1;
  },

  formatLongs(halves, scale, text, offsets) {
    const values = new BigInt64Array(halves.buffer, halves.byteOffset, halves.length / 2);
    for (let row = 0; row < values.length; row++)
      offsets[row + 1] = writeUtf8(
        scale === 0 ? String(values[row]) : decimalText(values[row], scale),
        text,
        offsets[row],
      );
    return 1;
  },

  measureCells(text, starts, ends, delimiter, quoted, lengths) {
    for (let row = 0; row < starts.length; row++) {
      const [start, end] = [starts[row], ends[row]];
      lengths[row] += end - start + 1;
      if (quoted.length === 0 || start === end) continue;
      let needsQuotes = isBlank(text[start]) || isBlank(text[end - 1]);
      for (let at = start; at < end; at++) {
        const byte = text[at];
        if (byte === QUOTE) lengths[row]++;
        if (byte === delimiter || byte === QUOTE || byte === LF || byte === CR) needsQuotes = true;
      }
      quoted[row] = Number(needsQuotes);
      lengths[row] += 2 * quoted[row];
    }
  },

  copyCells(text, starts, ends, quoted, separator, cursors, rows) {
    for (let row = 0; row < starts.length; row++) {
      const isQuoted = quoted.length > 0 && quoted[row] === 1;
      let to = cursors[row];
      if (isQuoted) rows[to++] = QUOTE;
      for (let at = starts[row]; at < ends[row]; at++)
        if ((rows[to++] = text[at]) === QUOTE && isQuoted) rows[to++] = QUOTE;
      if (isQuoted) rows[to++] = QUOTE;
      rows[to] = separator;
      cursors[row] = to + 1;
    }
  },
};
