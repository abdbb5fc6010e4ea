import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KdTree } from 'orthant';
import { PNG } from 'pngjs';
import { afterAll, describe, expect, it } from 'vitest';
import { streetScan } from '../../examples/support/clouds.js';
import { runNode } from '../support/expectations.js';
import { makePoints } from '../support/points.js';

const folder = mkdtempSync(join(tmpdir(), 'orthant-examples-'));
afterAll(() => rmSync(folder, { recursive: true }));

const run = (name, ...args) => runNode([`examples/${name}.js`, ...args, '--out', folder]);
const read = (name) => readFileSync(join(folder, name));

function writeCloud(points) {
  const fields = 'FIELDS x y z\nSIZE 8 8 8\nTYPE F F F\nCOUNT 1 1 1';
  const counts = `WIDTH ${points.length}\nHEIGHT 1\nPOINTS ${points.length}`;
  const rows = points.map((point) => `${point.join(' ')}\n`).join('');
  writeFileSync(join(folder, 'in.pcd'), `VERSION .7\n${fields}\n${counts}\nDATA ascii\n${rows}`);
  return join(folder, 'in.pcd');
}

/** The number of red pixels in each view of a picture. */
function redPixels(name, views) {
  const { width, data } = PNG.sync.read(read(name));
  const counts = Array(views).fill(0);
  for (let at = 0; at < data.length; at += 4)
    if (data[at] > 3 * data[at + 1]) counts[Math.floor((views * ((at / 4) % width)) / width)]++;
  return counts;
}

describe('the lidar job', () => {
  const cleaned = () =>
    String(read('lidar.xyz'))
      .trim()
      .split('\n')
      .map((line) => line.split(' ').map(Number));

  it('removes the strays of a street, and keeps its surfaces', async () => {
    const { stdout } = await run('clean-lidar', '--radius', '0.25');
    const { surfaces, strays } = streetScan();
    const kept = cleaned();
    const farther = (from, to, reach) =>
      new KdTree(to, { dimensions: 3 }).nearestBatch(from).distances.filter((d) => d > reach)
        .length;
    expect(farther(strays, surfaces, 0.5)).toBeGreaterThan(1000);
    expect(farther(kept, surfaces, 0.5)).toBeLessThan(20);
    expect(farther(surfaces, kept, 0.25)).toBeLessThan(surfaces.length / 3 / 100);
    expect(kept.length).toBeLessThan(surfaces.length / 3 / 4);
    expect(redPixels('lidar.png', 3).map((count) => count > 0)).toEqual([true, false, false]);
    // Three houses, a car and three trees, whose crowns hide where they meet their trunks.
    const objects = Number(/(\d+) objects/.exec(stdout)[1]);
    expect(objects).toBeGreaterThanOrEqual(7);
    expect(objects).toBeLessThanOrEqual(12);
  });

  it('keeps just the points that a scan does', async () => {
    const points = makePoints(400, 3, 1, 'offset');
    await run('clean-lidar', writeCloud(points), '--neighbors=3', '--deviations=1', '--radius=0');
    const average = (values) => values.reduce((sum, value) => sum + value) / values.length;
    const means = points.map((point) => {
      const distances = points.map((other) => Math.hypot(...other.map((x, i) => x - point[i])));
      return average(distances.sort((a, b) => a - b).slice(1, 4));
    });
    const typical = average(means);
    const limit = typical + Math.sqrt(average(means.map((mean) => (mean - typical) ** 2)));
    expect(cleaned()).toEqual(points.filter((_, id) => means[id] <= limit));
  });
});
