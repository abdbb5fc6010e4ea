import { planPath, shortenPath } from 'orthant/planning';
import { expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { expectError } from '../support/expectations.js';
import { seededRandom } from '../support/random.js';
import { boom, clearanceOf, lengthOf, puck, sceneOf, shelfScene, wall } from './scenes.js';

const scene = sceneOf(puck(10, 0.01), [wall(5, -1, 5.001, 4)]);
const { robot, world } = scene;
// prettier-ignore
const overTheWall = [[2, 0], [0, 9], [4, 7], [10, 10], [8, 0]];

it('draws a path tight over a thin wall, and never through it', () => {
  const lengths = Array.from({ length: 15 }, (_, seed) => {
    const path = shortenPath(robot, overTheWall, world, { seed });
    expect([path[0], path.at(-1)]).toEqual([overTheWall[0], overTheWall.at(-1)]);
    expect(clearanceOf(scene, path)).toBeGreaterThan(0);
    return lengthOf(path);
  }).sort((a, b) => a - b);
  // The tightest is two lines of 5.
  expect(lengths[7]).toBeLessThan(10.7);
});

it('thins a long recording with repeated rows, and leaves the input as it was', () => {
  const random = seededRandom(1);
  const recording = Array.from({ length: 2000 }, (_, at) => [
    at / 200,
    9 - Math.abs(at - 1000) / 125 + 0.1 * random(),
  ]).flatMap((q, at) => (at % 100 ? [q] : [q, q]));
  const before = structuredClone(recording);
  const path = shortenPath(robot, recording, world);
  expect(recording).toEqual(before);
  expect(path.length).toBeLessThan(12);
  expect(clearanceOf(scene, path)).toBeGreaterThan(0);
});

it('keeps the edges that it cannot replace with free ones', () => {
  const through = [[0, 0], [1, 3], [4, 0], [6, 0]]; // prettier-ignore
  const { robot, world } = sceneOf(puck(10, 0.01), [wall(5, -1, 5.001, 11)]);
  expect(shortenPath(robot, through, world)).toEqual(through.toSpliced(1, 1));
});

it('gives one path on every backend, within the range that each joint had', () => {
  const { robot, world, left, right } = shelfScene();
  const raw = planPath(robot, left, right, world, { shorten: false }).path;
  const [path, ...others] = backends.map((backend) =>
    shortenPath(shelfScene({ backend }).robot, raw, world, { seed: 3 }),
  );
  for (const other of others) expect(other).toEqual(path);
  expect(lengthOf(path)).toBeLessThan(lengthOf(raw));
  left.forEach((_, joint) => {
    const [had, has] = [raw, path].map((rows) => rows.map((q) => q[joint]));
    expect(Math.min(...has)).toBeGreaterThanOrEqual(Math.min(...had));
    expect(Math.max(...has)).toBeLessThanOrEqual(Math.max(...had));
  });
});

it('keeps the turns of a continuous joint, and paths with nothing to gain', () => {
  const { robot } = sceneOf(boom(), []);
  expect(shortenPath(robot, [[0], [9], [7]])).toEqual([[0], [7]]);
  expect(shortenPath(robot, [[1], [2], [1]])).toEqual([[1], [1]]);
  expect(shortenPath(robot, [[1], [1], [1]])).toEqual([[1], [1]]);
  expect(shortenPath(robot, [[1]])).toEqual([[1]]);
  expect(shortenPath(robot, [[0], [9], [7]], undefined, { timeout: 0 })).toEqual([[0], [9], [7]]);
});

it('refuses what is no path', () => {
  expectError(() => shortenPath(robot, undefined), TypeError, 'ERR_INVALID_TYPE', /path/);
  expectError(() => shortenPath(robot, []), RangeError, 'ERR_OUT_OF_RANGE', /path/);
  expectError(
    () => shortenPath(robot, [[0, 0], [1]]),
    RangeError,
    'ERR_DIMENSION_MISMATCH',
    /row 1/,
  );
});
