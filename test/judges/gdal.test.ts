import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { readFeatures } from '../../dist/io/index.js';
import { folderOf } from '../io/vector/files.js';

const { ORTHANT_PYTHON, ORTHANT_JUDGE_ROUNDS = '2' } = process.env;
const SCRIPT = fileURLToPath(new URL('gdal.py', import.meta.url));

/** Formats without types have other words for these than Python has. */
const WORDS = { true: '1', false: '0', True: '1', False: '0' };

/** A value as text, alike for a number and for a cell that spells it. */
function plain(value) {
  if (value === null || value === undefined || value === '') return null;
  const text = String(value).replace(/^(\d{4})[/-](\d\d)[/-](\d\d)(T00:00:00.*)?$/, '$1-$2-$3');
  return WORDS[text] ?? text.replace(/^(-?\d+)\.0$/, '$1');
}

function described({ geometry, properties }, expected) {
  const { type = 'MultiPoint', coordinates = [] } = geometry ?? {};
  const parts = type.startsWith('Multi') ? coordinates : [coordinates];
  const positions = parts.flat(type.endsWith('Polygon') ? 2 : Number(type.endsWith('String')));
  return {
    positions: positions.map(([x, y]) => [x, y]),
    heights: expected.heights && positions.map(([, , z]) => z),
    parts: parts.map((rings) => (type.endsWith('Polygon') ? rings.length - 1 : 0)),
    fields: Object.keys(expected.fields).map((name) => [name, plain(properties[name])]),
  };
}

it('reads what GDAL reads, of the files that its drivers write', async () => {
  const lines = execFileSync(ORTHANT_PYTHON, [SCRIPT, folderOf({}), ORTHANT_JUDGE_ROUNDS, '1'], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const cases = lines
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(cases.length).toBeGreaterThan(20);
  for (const { path, label, rows } of cases) {
    const expected = rows.map((row) => ({
      ...row,
      positions: row.positions.map((position) => position.map((value) => expect.closeTo(value, 7))),
      fields: Object.entries(row.fields).map(([name, value]) => [name, plain(value)]),
    }));
    const read = await readFeatures(path, { onWarning() {} }).then(
      (features) => features.map((each, row) => described(each, rows[row] ?? rows[0])),
      ({ message }) => message,
    );
    expect.soft(read, label).toEqual(expected);
  }
});
