import { expect, it } from 'vitest';
import { NO_ID } from '../../dist/core/base/limits.js';
import { Batch, columnOf, compact, numbersOf, slice, valueAt } from '../../dist/table/index.js';
import { seededRandom } from '../support/random.js';

const valuesOf = (column) =>
  Array.from({ length: column.length }, (_, row) => valueAt(column, row));

const SAMPLES = [
  [{ name: 'bool' }, [true, false]],
  [{ name: 'int16' }, [-32768, 7]],
  [{ name: 'int64' }, [-(2n ** 63n), 5]],
  [{ name: 'float32' }, [0.1, -Infinity]],
  [{ name: 'decimal', scale: 3 }, [-0.005, 12, '123456789012345.678']],
  [{ name: 'date' }, ['1969-12-31', '2024-02-29']],
  [{ name: 'timestamp', unit: 'ns', utc: true }, ['1969-12-31T23:59:59.999Z']],
  [{ name: 'duration', unit: 'us' }, ['-PT1H0.5S', 'PT0S']],
  [{ name: 'string' }, ['', '\ufeffé', 'x'.repeat(100)]],
  [{ name: 'json' }, [{ a: 1 }, 'b']],
];

it.each(SAMPLES)(
  'a table of %o gives any of its rows, few or often, as a plain array would',
  (type, samples) => {
    const random = seededRandom(3);
    const below = (limit) => Math.floor(random() * limit);
    const schema = [{ name: 'a', type }];
    const parts = [5, 0, 1, 30].map((length) =>
      Array.from({ length }, () => samples[below(samples.length + 1)] ?? null),
    );
    const table = Batch.concat(
      schema,
      parts.map((part) => Batch.of(schema, part.length, [columnOf(type, part)])),
    );
    const model = parts.flat();
    for (const length of [0, 3, 9, 80, 3]) {
      const rows = Uint32Array.from({ length }, () =>
        below(5) === 0 ? NO_ID : below(model.length),
      );
      const column = table.column(0, rows);
      expect([column.type.name, valuesOf(column)]).toEqual([
        type.name,
        Array.from(rows, (row) => model[row] ?? null),
      ]);
    }
    expect(valuesOf(structuredClone(compact(slice(table.column(0), 4, 9))))).toEqual(
      model.slice(4, 9),
    );
  },
);

it('keeps as they are the values that belie their type', () => {
  expect(columnOf({ name: 'int8' }, [1, 300])).toMatchObject({ kind: 'json', values: [1, 300] });
  expect(columnOf({ name: 'date' }, ['2023-02-29']).kind).toBe('json');
});

it('gives numbers, with NaN for nulls and codes', () => {
  expect([...numbersOf(columnOf({ name: 'decimal', scale: 2 }, [-19.99, null]))]).toEqual([
    -19.99,
    NaN,
  ]);
  expect([...numbersOf(columnOf({ name: 'text' }, ['1e3', '007', '']))]).toEqual([1000, NaN, NaN]);
});
