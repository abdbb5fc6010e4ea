// Native kernels trust no byte. Under a sanitizer, this shows any read out of bounds.
import { Obstacles, SphereRobot } from 'orthant';
import { expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { seededRandom } from '../support/random.js';
import * as plain from './plain.js';
import { shapedModel } from './plain-shapes.js';

const ROUNDS = Number(process.env.ORTHANT_FUZZ_ROUNDS ?? 150);

it.each(backends.filter((name) => name !== 'js'))(
  'damaged tables give an answer or an error on %s',
  (backend) => {
    const random = seededRandom(1);
    const robot = new SphereRobot(plain.withDisabledPairs(plain.randomModel(random, 6)), {
      backend,
    });
    const world = new Obstacles(plain.randomWorld(random, plain.EVERY_KIND, 0.5).obstacles, {
      backend,
    });
    const qs = Array.from({ length: 9 }, () => plain.randomConfiguration(random, robot.joints));
    const centers = robot.centersBatch(qs);
    const shaped = new SphereRobot(shapedModel(random), { backend });
    const poses = Array.from({ length: 9 }, () => plain.randomConfiguration(random, shaped.joints));
    const queries = [
      () => shaped.collidesBatch(poses, world),
      () => shaped.touchesPoints(poses[0], centers.subarray(0, 90), { padding: 0.1 }),
      () => robot.centersBatch(qs),
      () => robot.collidesBatch(qs, world),
      () => robot.motionCollides(qs[0], qs[1], world, { step: 1 }),
      () => world.collidesBatch(centers, 0.05),
      () => world.clearanceBatch(centers.subarray(0, 30), 0.05),
    ];
    const codes = new Set();
    for (const bytes of [
      robot.table,
      shaped.table,
      shaped.assembly.shapes,
      world.packed.scene,
      world.packed.blocks,
    ]) {
      const intact = bytes.slice();
      for (let round = 0; round < ROUNDS; round++) {
        for (let count = Math.ceil(bytes.length / 500); count > 0; count--)
          bytes[Math.floor(random() * bytes.length)] = 256 * random();
        for (const query of queries) {
          try {
            query();
          } catch (error) {
            codes.add(error.code);
          }
        }
        bytes.set(intact);
      }
    }
    expect(codes.size).toBeGreaterThan(0);
    expect([...codes].filter((code) => !/^ERR_/.test(code))).toEqual([]);
  },
);
