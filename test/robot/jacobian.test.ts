import { SphereRobot } from 'orthant';
import { expect, it } from 'vitest';
import { seededRandom } from '../support/random.js';
import { randomConfiguration, randomModel, randomPose } from './plain.js';

it.each([1, 2, 3, 4, 5, 6])('is the derivative of linkPose, on random tree %i', (seed) => {
  const random = seededRandom(seed);
  const model = randomModel(random, 9);
  const robot = new SphereRobot(model, { base: randomPose(random, 1) });
  const q = randomConfiguration(random, robot.joints);
  const change = 1e-6;
  for (const { name } of model.links) {
    const columns = q.map((value, joint) => {
      const [before, after] = [-change, change].map((by) =>
        robot.linkPose(q.with(joint, value + by), name),
      );
      const turn = after.rotation.compose(before.rotation.inverse()).matrix;
      const shift = after.translation.map((x, axis) => x - before.translation[axis]);
      return [...shift, turn[6], turn[8], turn[1]].map((x) => x / (2 * change));
    });
    expect(robot.jacobian(q, name)).toEqual(
      [0, 1, 2, 3, 4, 5].map((row) => columns.map((column) => expect.closeTo(column[row], 6))),
    );
  }
});

it('refuses an unknown link, and a configuration of the wrong length', () => {
  const robot = new SphereRobot(randomModel(seededRandom(1), 2));
  expect(() => robot.jacobian([0], 'hand')).toThrow(RangeError);
  expect(() => robot.jacobian([0, 0], 'link1')).toThrow(RangeError);
});
