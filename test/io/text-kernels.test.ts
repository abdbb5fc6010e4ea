import { describe, expect, it } from 'vitest';
import { selectBackend } from '../../dist/core/backend/backend.js';
import { textFallback } from '../../dist/io/text/fallback/kernels.js';
import { formatColumn } from '../../dist/io/text/format-column.js';
import { cellText, columnOf, fixedColumn, valueAt } from '../../dist/table/index.js';
import { backends } from '../support/backends.js';
import { seededRandom } from '../support/random.js';

const random = seededRandom(11);
const pick = (items) => items[Math.floor(random() * items.length)];
const some = (count, make) => Array.from({ length: count }, make);
const anyDouble = () =>
  new Float64Array(Uint32Array.from([0, 0], () => random() * 2 ** 32).buffer)[0];
const cellsOf = (texts) => columnOf({ name: 'text' }, texts);
const textsOf = ({ bytes, starts, ends }) =>
  Array.from(starts, (start, row) => Buffer.from(bytes.subarray(start, ends[row])).toString());

/** Every row of a text with its line, and some of its cells. */
function scan(kernel, text, delimiter, places) {
  const cursor = Float64Array.of(0, 1);
  const found = [new Uint32Array(99), new Float64Array(99), new Uint8Array(99)];
  const count = kernel.findRows(text, delimiter, cursor, ...found);
  const [rows, lines, flags] = found.map((array) => array.subarray(0, count));
  const [starts, ends, widths] = [places.length, places.length, 2].map(
    (each) => new Uint32Array(each * count),
  );
  const escapes = kernel.findCells(text, delimiter, rows, flags, places, starts, ends, widths);
  const beyond = widths.map((width, at) => (at % 2 && width <= places.at(-1) ? 0 : width));
  return [cursor, rows, lines, flags, starts, ends, beyond, [escapes]].map(String);
}

describe.each(backends)('on %s', (backend) => {
  const kernel = selectBackend(backend).kernel(textFallback);

  it.skipIf(backend === 'js')('rows and cells are found as the fallback finds them', () => {
    const pieces = [
      ',',
      ',',
      ',',
      ';',
      ' ',
      '\t',
      '"',
      '""',
      '\n',
      '#',
      '//',
      '#N/A',
      '#REF!',
      'a',
      'longer cell',
      '12',
      '"x,\ny"',
    ];
    for (let round = 0; round < 3000; round++) {
      const text = Buffer.from(`${some(40, () => pick(pieces)).join('')}\n`);
      const given = [
        text,
        pick([',', ';', ' ', '\t']).charCodeAt(0),
        Uint32Array.from(pick([[0], [1, 2], [0, 4], [6]])),
      ];
      expect(scan(kernel, ...given), JSON.stringify(`${text}`)).toEqual(
        scan(textFallback.kernel, ...given),
      );
    }
  });

  it('decimals are rounded as Number rounds them, or left for it', () => {
    const digits = (count) => some(count, () => pick('0123456789')).join('');
    const plain = some(
      20_000,
      () => `${pick(['', '-', '+'])}${digits(pick([1, 3, 9]))}.${digits(pick([0, 2, 8, 9]))}`,
    );
    const shortest = some(20_000, () => String((random() - 0.5) * pick([1, 360, 1e7])));
    const odd = [
      '9007199254740993',
      '9007199254740992.5',
      '0.000000000000000000001',
      digits(25),
      '.',
      '-',
      '1e3',
      '1.2.3',
      '1 ',
      '',
    ];
    const texts = [...plain, ...shortest, ...odd];
    const { bytes, starts, ends } = cellsOf(texts);
    const values = new Float64Array(texts.length);
    kernel.parseNumbers(bytes, starts, ends, 0x2e, values, 1);
    expect(
      texts.filter(
        (text, at) =>
          !Number.isNaN(values[at]) && (text === '' || !Object.is(values[at], Number(text))),
      ),
    ).toEqual([]);
    expect(values.filter(Number.isNaN).length).toBeLessThan(100);
  });

  it('plain points are read, and anything else is left', () => {
    const { bytes, starts, ends } = cellsOf([
      'POINT (1.5 -2)',
      'POINT(3 4)',
      'POINT (1 2 3)',
      'POINT (1 2',
      'POINT EMPTY',
      'POINT (12345)',
      '',
    ]);
    const xy = new Float64Array(14);
    kernel.parsePoints(bytes, starts, ends, xy);
    expect([[...xy.subarray(0, 4)], [4, 6, 8, 10, 12].map((at) => xy[at])]).toEqual([
      [1.5, -2, 3, 4],
      Array(5).fill(NaN),
    ]);
  });

  it('line ends become line feeds, also across chunks', () => {
    const copy = Buffer.alloc(20);
    expect(
      copy.toString(
        'latin1',
        0,
        kernel.unifyLineEnds(Buffer.from('\na\r\n\r\rb\n\n\r'), true, copy),
      ),
    ).toBe('a\n\n\nb\n\n\n');
  });

  it('numbers are printed as String prints them', () => {
    const edges = [
      0,
      -0,
      NaN,
      Infinity,
      -Infinity,
      1e21,
      1e-6,
      1e-7,
      2 ** 53,
      -(2 ** 62),
      1e20,
      5e-324,
      0.1,
      0.1,
      -1.2345678901234567e-6,
    ];
    const values = Float64Array.from([
      ...edges,
      ...some(5000, anyDouble),
      ...some(5000, () => (random() - 0.5) * 10 ** (30 * random() - 8)),
    ]);
    const [bytes, offsets] = [
      new Uint8Array(32 * values.length),
      new Uint32Array(values.length + 1),
    ];
    if (kernel.formatNumbers(values, bytes, offsets) === 0)
      return expect(process.platform).not.toBe('linux');
    expect(textsOf({ bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) })).toEqual(
      Array.from(values, String),
    );
  });

  it('cells are quoted where they must be', () => {
    const { bytes, starts, ends } = cellsOf(['a', '', 'b,c', 'say "x"', ' pad', 'two\nlines']);
    const [quoted, lengths] = [new Uint8Array(6), new Uint32Array(6)];
    kernel.measureCells(bytes, starts, ends, 0x2c, quoted, lengths);
    let total = 0;
    const cursors = lengths.map((length) => (total += length) - length);
    const rows = Buffer.alloc(total);
    kernel.copyCells(bytes, starts, ends, quoted, 0x7c, cursors, rows);
    expect(`${rows}`).toBe('a||"b,c"|"say ""x"""|" pad"|"two\nlines"|');
  });
});

it.each([
  [{ name: 'int64' }, 63],
  [{ name: 'decimal', scale: 5 }, 63],
  [{ name: 'decimal', scale: 2 }, 12],
  [{ name: 'timestamp', unit: 'us', utc: true }, 52],
  [{ name: 'timestamp', unit: 'ms' }, 44],
  [{ name: 'timestamp', unit: 'ns' }, 63],
])('a column of %o is formatted as its values are, one by one', (type, bits) => {
  const values = BigInt64Array.from(
    some(
      500,
      () =>
        (BigInt(Math.trunc((2 * random() - 1) * 2 ** (bits * random()))) / 1000n) *
        pick([1n, 1000n]),
    ),
  );
  const column = fixedColumn(
    type,
    values,
    Uint8Array.from(values, () => Number(random() < 0.9)),
  );
  expect(textsOf(formatColumn(column))).toEqual(
    Array.from(values, (_, row) => cellText(valueAt(column, row))),
  );
});
