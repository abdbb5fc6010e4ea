import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Aabb, KdTree, Point } from 'orthant';
import { PNG } from 'pngjs';
import { afterAll, describe, expect, it } from 'vitest';
import { centersAt, LIMITS, RADII } from '../../examples/support/arm.js';
import { bookcase, fitInto, streetScan } from '../../examples/support/clouds.js';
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
function redPixels(name, views = 2) {
  const { width, data } = PNG.sync.read(read(name));
  const counts = Array(views).fill(0);
  for (let at = 0; at < data.length; at += 4)
    if (data[at] > 3 * data[at + 1]) counts[Math.floor((views * ((at / 4) % width)) / width)]++;
  return counts;
}

describe('the arm planner', () => {
  /** Scans every point for every sphere, at steps that move no joint more than 0.02 radians. */
  function collides(points, from, to) {
    const steps = Math.ceil(Math.max(...from.map((angle, i) => Math.abs(angle - to[i]))) / 0.02);
    for (let step = 0; step <= steps; step++) {
      const centers = centersAt(Point.lerp(from, to, step / steps));
      for (const [sphere, radius] of RADII.entries()) {
        const [x, y, z] = centers.slice(3 * sphere);
        for (let at = 0; at < points.length; at += 3) {
          if (Math.abs(points[at] - x) > radius) continue;
          if (
            (points[at] - x) ** 2 + (points[at + 1] - y) ** 2 + (points[at + 2] - z) ** 2 <=
            radius ** 2
          )
            return true;
        }
      }
    }
    return false;
  }

  function checkPath(points, swing) {
    const path = JSON.parse(read('path.json'));
    expect([path[0][0], path.at(-1)[0]]).toEqual([-swing, swing]);
    expect(collides(points, path[0], path.at(-1))).toBe(true);
    expect(path.slice(1).filter((pose, i) => collides(points, path[i], pose))).toEqual([]);
    const isLegal = (angle, joint) => angle >= LIMITS[joint][0] && angle <= LIMITS[joint][1];
    expect(path.every((pose) => pose.every(isLegal))).toBe(true);
    expect(Math.min(...redPixels('arm.png'))).toBeGreaterThan(500);
  }

  it("has the Panda's dimensions", () => {
    const hand = centersAt([Math.PI / 2, 0, 0, -Math.PI / 2, 0, Math.PI / 2, 0]).slice(-9, -6);
    const expected = [0, 0.0825 + 0.384 + 0.088, 0.333 + 0.316 + 0.0825 - 0.14];
    expect(hand).toEqual(expected.map((metres) => expect.closeTo(metres, 9)));
  });

  it('finds a free path between the shelves', async () => {
    await run('arm-planner');
    checkPath(bookcase(), 0.5);
  });

  it('finds a free path around the cloud of a file', async () => {
    const points = makePoints(3000, 3, 1, 'offset');
    await run('arm-planner', writeCloud(points), '--seed', '2');
    checkPath(fitInto(points.flat(), new Aabb([0.25, -0.35, 0.1], [0.9, 0.35, 0.9])), 1.5);
  });
});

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
