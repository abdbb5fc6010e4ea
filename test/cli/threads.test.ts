// Workers, and batches so small that every boundary is crossed. Both take a process of their own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { collection, feature, square } from '../io/fixtures.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from './harness.js';

const { file, folder } = scratchFolder();
const random = seededRandom(3);
const CELLS = Array.from({ length: 25 }, (_, n) => [2 * (n % 5), 2 * Math.floor(n / 5)]);
const GRID = file(
  'grid.geojson',
  collection(CELLS.map(([x, y], n) => feature(square(x, y, 2), { n }))),
);
const ROWS = Array.from({ length: 400 }, () => [12 * random(), 12 * random(), random()]);
const linesOf = (rows) => `lon,lat,fare\n${rows.map((row) => `${row.join()}\n`).join('')}`;
const SALES = file(
  'sales.csv',
  linesOf(ROWS.map((row, at) => (at % 90 === 89 ? ['', '', 1] : row))),
);
/** Reports on the fourth descriptor each piece that a worker has made. */
const SPY = file(
  'spy.cjs',
  `process.on('worker', (worker) =>
    worker.on('message', (message) => message.piece && require('fs').writeSync(3, '.')));`,
);

function start(args, size = 16) {
  return spawn(process.execPath, ['-r', SPY, 'bundles/node/cli.js', ...args.map(String)], {
    env: { ...process.env, ORTHANT_BATCH_SIZE: String(size) },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
}

async function finished(args, size) {
  const child = start(args, size);
  const texts = child.stdio
    .slice(1)
    .map(async (stream) => Buffer.concat(await stream.toArray()).toString('latin1'));
  const [[status], stdout, stderr, pieces] = await Promise.all([once(child, 'exit'), ...texts]);
  return [{ status, stdout, stderr }, pieces.length];
}

async function alikeOnThreeThreads(...args) {
  const [one, none] = await finished([...args, '--threads', 1]);
  const [three, pieces] = await finished([...args, '--threads', 3]);
  expect(three).toEqual(one);
  expect([none, pieces > 0]).toEqual([0, true]);
  return one;
}

describe('workers', () => {
  it.each([
    ['nearest', '-k', 3, '--format', 'geojson'],
    ['contains', '--aggregate', 'count,sum:fare,max:fare'],
    ['contains', '--format', 'parquet', '--shape', 'data'],
  ])('give the bytes of one thread: %s %s %s', async (command, ...flags) => {
    const { status, stderr } = await alikeOnThreeThreads(
      command,
      GRID,
      '--queries',
      SALES,
      ...flags,
    );
    expect([status, stderr]).toEqual([0, expect.stringContaining('lines 91, 181, 271, 361')]);
  });

  it('give the ids of a scan in a join of many batches', async () => {
    const { stdout } = await alikeOnThreeThreads('join', GRID, SALES, '--select', 'query,id,n');
    const expected = ROWS.flatMap(([x, y], query) => {
      const id = Math.floor(x / 2) + 5 * Math.floor(y / 2);
      return x < 10 && y < 10 && query % 90 !== 89 ? `${query},${id},${id}` : [];
    });
    expect(stdout.trim().split('\n').slice(1)).toEqual(expected);
  });

  it('share the row groups of Parquet, which one thread can also read ahead in', async () => {
    const points = file('sales.parquet');
    await finished(['downsample', SALES, '--radius', 0, '-o', points], 0);
    await alikeOnThreeThreads('join', GRID, points, '--select', 'query_fare,n');
    const peeking = ['join', GRID, points, '--format', 'geojson'];
    expect(await finished(peeking)).toEqual(await finished(peeking, 0));
  });

  it('fail at the first bad row, after the same output', async () => {
    const bad = file(
      'bad.csv',
      linesOf(ROWS.map((row, at) => (at >= 250 ? [0, 100 + at, 1] : row))),
    );
    const { status, stderr } = await alikeOnThreeThreads('contains', GRID, '--queries', bad);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/line 252: latitude 350.*--query-skip-out-of-range\n$/),
    ]);
  });

  it('are not started for a small file', async () => {
    const [{ status }, pieces] = await finished(
      ['contains', GRID, '--queries', SALES, '--threads', 3],
      0,
    );
    expect([status, pieces]).toEqual([0, 0]);
  });

  const MANY = file('many.csv', linesOf(Array(200).fill(ROWS).flat()));
  const long = ['contains', GRID, '--queries', MANY, '--threads', 2];

  it('end quietly when the reader goes away', async () => {
    const child = start(long);
    child.stdio[3].once('data', () => child.stdout.destroy());
    child.stdout.resume();
    const [errors, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    expect([status, errors.join('')]).toEqual([0, '']);
  });

  it.skipIf(process.platform === 'win32')('leave the old file when interrupted', async () => {
    const child = start([...long, '-o', file('old.csv', 'old')]);
    const exit = once(child, 'exit');
    const temporaries = () => readdirSync(folder).filter((name) => name.endsWith('.tmp'));
    await once(child.stdio[3], 'data');
    while (child.exitCode === null && temporaries().length === 0) await setTimeout(5);
    child.kill('SIGINT');
    expect(await exit).toEqual([null, 'SIGINT']);
    expect([readFileSync(file('old.csv'), 'utf8'), temporaries()]).toEqual(['old', []]);
  });
});
