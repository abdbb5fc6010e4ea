// `node check.js [BACKEND]`: robots and worlds on the fastest backend, against `js` and the plain
// model, sync and async and on two threads. A plain script, so that it runs under an emulator.
import assert from 'node:assert/strict';
import { getBackend, Obstacles, SphereRobot } from 'orthant';
import { seededRandom } from '../support/random.js';
import * as plain from './plain.js';

const { name: fastest } = getBackend();
assert.equal(fastest, process.argv[2] ?? fastest);

let passed = 0;

/** Gives the answer of a batch, which must be the same in every way of asking. */
async function agreed([fast, js], method, args, options = {}) {
  const expected = js[method](...args, options);
  for (const threads of [1, 2]) {
    const given = { ...options, threads };
    assert.deepEqual(fast[method](...args, given), expected, method);
    assert.deepEqual(await fast[`${method}Async`](...args, given), expected, `${method}Async`);
  }
  passed++;
  return expected;
}

for (const [seed, precision] of ['float32', 'float64', 'float32'].entries()) {
  const random = seededRandom(seed + 1);
  const model = plain.withDisabledPairs(plain.randomModel(random, 8));
  const scene = plain.randomWorld(random, plain.EVERY_KIND, 0.7);
  const robots = [fastest, 'js'].map((backend) => new SphereRobot(model, { backend, precision }));
  const worlds = [fastest, 'js'].map((backend) => new Obstacles(scene.obstacles, { backend }));
  const [{ joints, radii }] = robots;
  const qs = Array.from({ length: 61 }, () => plain.randomConfiguration(random, joints));
  const ends = qs.map((q) => q.map((value) => value + plain.between(random, -0.1, 0.1)));

  const centers = await agreed(robots, 'centersBatch', [qs]);
  const flags = await agreed(robots, 'collidesBatch', [qs, worlds[0]]);
  const swept = await agreed(robots, 'motionCollidesBatch', [qs, ends, worlds[0]]);
  await agreed(robots, 'motionCollidesBatch', [qs, ends, worlds[0]], { step: 0.02 });
  const allRadii = qs.flatMap(() => [...radii]);
  const touched = await agreed(worlds, 'collidesBatch', [centers, allRadii]);
  const { distances } = await agreed(worlds, 'clearanceBatch', [centers, allRadii]);

  qs.forEach((q, row) => {
    const spheres = plain.plainSpheres(model, plain.valuesOf(joints, q));
    spheres.forEach(({ center, radius }, sphere) => {
      const at = row * radii.length + sphere;
      assert.ok(center.every((value, axis) => Math.abs(value - centers[3 * at + axis]) < 1e-5));
      assert.ok(Math.abs(distances[at] - (scene.distanceTo(center) - radius)) < 1e-5);
      assert.equal(touched[at], +(distances[at] <= 0));
    });
    const clearance = plain.plainClearance(model, spheres, scene);
    if (Math.abs(clearance) > 1e-5) assert.equal(flags[row], +(clearance < 0));
    assert.equal(+robots[0].collides(q, worlds[0]), flags[row]);
    assert.equal(+robots[0].motionCollides(q, ends[row], worlds[0]), swept[row]);
    assert.ok(swept[row] >= flags[row]);
  });
}
console.log(`${fastest}: ${passed} passed, 0 failed`);
