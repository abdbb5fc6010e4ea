import {
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { collection, feature, point } from '../io/fixtures.js';
import { orthant, results, scratchFolder } from './harness.js';

const { file, folder } = scratchFolder();
const DATA = file('data.csv', 'id,name,x,y\n007,"a,""b""\nc",0,0\n');
const search = ['nearest', DATA, '--at', '3,4'];

describe('CSV output', () => {
  it('keeps cells as written, and renames a column that clashes', async () => {
    expect((await orthant(...search)).stdout).toBe(
      'query,id,distance,data_id,name,x,y\n0,0,5,007,"a,""b""\nc",0,0\n',
    );
  });

  const formulas = [
    '=1+1',
    '+1+1',
    '-1+1',
    '@SUM(A1)',
    '-cmd|x',
    '\t=1',
    ' =1',
    '＝1',
    '-1-1',
    '=HYPERLINK("a,b")',
  ];
  const harmless = ['say "hi"', '-1', '-1.5e-3', '-0,5', '+5', '-', `-73°15'`, 'a=b', '東京', ''];
  const cells = [...formulas, ...harmless];
  it.each([
    [
      'CSV',
      `x,y,=name\n${cells.map((cell, row) => `${row},0,"${cell.replaceAll('"', '""')}"\n`).join('')}`,
    ],
    ['GeoJSON', collection(cells.map((cell, row) => feature(point(row, 0), { '=name': cell })))],
  ])('neutralises the formulas of %s, unless --raw', async (_, stdin) => {
    const column = async (...flags) =>
      parse(
        (
          await orthant('within', '-', '--cartesian', '--at', '0,0', '--radius', 99, ...flags, {
            stdin,
          })
        ).stdout,
      ).map((row) => row.at(-1));
    expect(await column()).toEqual(["'=name", ...formulas.map((cell) => `'${cell}`), ...harmless]);
    expect(await column('--raw')).toEqual(['=name', ...cells]);
  });

  it('tells of query properties that came too late for the header', async () => {
    const line = (properties) => `${JSON.stringify(feature(point(0, 0), properties))}\n`;
    const queries = file('late.ndjson', line({ a: '.'.repeat(2000) }).repeat(600) + line({ b: 1 }));
    const args = ['nearest', DATA, '--geographic', '--queries', queries];
    const { stdout, stderr } = await orthant(...args);
    expect(parse(stdout)).toHaveLength(602);
    expect(stderr).toMatch(/"b".*ndjson/);
    expect((await results(...args)).at(-1).queryFields).toEqual({ b: 1 });
  });
});

describe('a terminal', () => {
  it('gets an aligned table without control characters', async () => {
    const stdin = 'name,x,y\n東京,0,0\n"a\x1b[2J\x07\x9b\u202e\nb",1,1\n';
    const { stdout } = await orthant('nearest', '-', '--at', '0,0', '-k', 2, {
      stdin,
      terminal: true,
    });
    expect(stdout.split('\n')).toEqual([
      'query  id  distance  name    x  y',
      '    0   0         0  東京    0  0',
      '    0   1    1.4142  a[2J b  1  1',
      '',
    ]);
  });

  it('shows progress on long work, which a pipe does not', async () => {
    async function* slow() {
      yield Buffer.from('x,y\n');
      await setTimeout(450);
      yield Buffer.from('1,2\n');
    }
    const [terminal, pipe] = await Promise.all(
      [true, false].map((terminal) => orthant('info', '-', { stdin: slow(), terminal })),
    );
    expect(terminal.stderr).toContain('MB standard input');
    expect(pipe.stderr).toBe('');
  });
});

describe('-o', () => {
  it('takes the format from the extension', async () => {
    const written = async (name) =>
      (await orthant(...search, '-o', file(name))) && readFileSync(file(name), 'utf8');
    expect(await written('out.tsv')).toMatch(/^query\tid/);
    expect(JSON.parse(await written('out.ndjson'))).toMatchObject({ id: 0, fields: { id: '007' } });
    expect(JSON.parse(await written('out.GeoJSON')).features).toMatchObject([
      { geometry: point(0, 0), properties: { distance: 5, data_id: '007' } },
    ]);
  });

  it('leaves the old file and nothing else when the run fails late', async () => {
    const target = file('kept.csv', 'old');
    const stdin = `x,y,note\n${`1,2,${'.'.repeat(2000)}\n`.repeat(1200)}bad,,\n`;
    expect(
      await orthant('nearest', DATA, '--queries', '-', '--strict', '-o', target, { stdin }),
    ).toHaveProperty('status', 1);
    expect(readFileSync(target, 'utf8')).toBe('old');
    expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });

  it.skipIf(process.platform === 'win32')(
    'writes through a link, and keeps a private file private',
    async () => {
      writeFileSync(file('private.csv'), '', { mode: 0o600 });
      symlinkSync(file('private.csv'), file('link.csv'));
      await orthant(...search, '-o', file('link.csv'));
      expect(lstatSync(file('link.csv')).isSymbolicLink()).toBe(true);
      expect(statSync(file('private.csv')).mode & 0o777).toBe(0o600);
      expect(readFileSync(file('private.csv'), 'utf8')).toMatch(/^query/);
    },
  );

  it('names the path that it cannot write', async () => {
    expect((await orthant(...search, '-o', file('absent/out.csv'))).stderr).toMatch(
      /absent.out\.csv: no such file/,
    );
  });
});
