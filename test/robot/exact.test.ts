import { Aabb, Ball, Isometry, Obstacles, Rotation, SphereRobot } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { seededRandom } from '../support/random.js';
import {
  gapFinder,
  poseOf,
  shapedModel,
  shapedWorld,
  obstacleOf,
  TOLERANCE,
} from './plain-shapes.js';

const random = seededRandom(3);
const model = shapedModel(random);
const { obstacles, plain } = shapedWorld(random);
const world = new Obstacles(obstacles);
const first = new SphereRobot(model);
const gapsAt = gapFinder(model, first, plain);
const sample = () => first.joints.map(({ min, max }) => min + (max - min) * random());
const trials = Array.from({ length: 48 }, sample).map((q) => ({ q, gaps: gapsAt(q) }));
const keyOf = ({ link, otherLink, obstacle }) => `${link} ${otherLink ?? obstacle}`;
const isSelf = ({ otherLink }) => otherLink !== undefined;

/** Everything but one contact with the world. */
const allBut = (gaps, kept) =>
  gaps
    .filter((own) => !isSelf(own) && own !== kept)
    .map(({ link, obstacle }) => ({ link, obstacle }));

const robots = backends.flatMap((backend) =>
  ['float32', 'float64'].map((precision) => [
    backend,
    precision,
    new SphereRobot(model, { backend, precision }),
  ]),
);

describe.each(robots)('a robot with shapes on %s in %s', (_backend, _precision, robot) => {
  it('touches just what its shapes touch', () => {
    const expected = trials.map(({ gaps }) => gaps.filter(({ gap }) => gap === 0));
    trials.forEach(({ q }, at) => {
      expect(robot.contacts(q, world).map(keyOf).sort()).toEqual(expected[at].map(keyOf).sort());
      expect(robot.collides(q, world)).toBe(expected[at].length > 0);
    });
    const qs = trials.map(({ q }) => q);
    expect([...robot.collidesBatch(qs, world)]).toEqual(expected.map((own) => +(own.length > 0)));
    expect([...robot.collidesBatch(qs)]).toEqual(expected.map((own) => +own.some(isSelf)));
  });

  it('keeps just the padding from each kind of obstacle, and ignores what is allowed', () => {
    const apart = trials
      .filter(({ gaps }) => !gaps.some((own) => isSelf(own) && own.gap === 0))
      .flatMap(({ q, gaps }) => gaps.map((own) => ({ q, gaps, own })))
      .filter(({ own }) => own.gap > TOLERANCE)
      .sort((a, b) => a.own.gap - b.own.gap);
    obstacles.forEach((_, obstacle) => {
      const nearest = apart.filter(({ own }) => own.obstacle === obstacle).slice(0, 12);
      expect(nearest).toHaveLength(12);
      for (const { q, gaps, own } of nearest) {
        const allow = allBut(gaps, own);
        const answers = [-TOLERANCE, 1e-7].map((excess) =>
          robot.collides(q, world, { padding: own.gap + excess, allow }),
        );
        expect(answers, keyOf(own)).toEqual([false, true]);
      }
    });
  });

  it('flags just the points that are in its shapes, or within the padding', () => {
    const [{ q }] = trials;
    const shapes = model.links.flatMap(({ name, shapes: own }) =>
      own
        .map(obstacleOf)
        .map(({ shape, pose }) => ({ shape, pose: robot.linkPose(q, name).compose(pose) })),
    );
    const ball = robot.linkPose(q, 'link2').transformPoint([0.2, 0, 0]);
    const points = Array.from({ length: 600 }, (_, at) =>
      shapes[at % shapes.length].pose.transformPoint([0, 0, 0].map(() => 0.4 * random() - 0.2)),
    );
    for (const padding of [0, 0.03]) {
      const expected = new Obstacles(shapes)
        .collidesBatch(points, padding)
        .map(
          (flag, at) =>
            flag || +(Math.hypot(...points[at].map((x, axis) => x - ball[axis])) <= 0.05 + padding),
        );
      expect(robot.touchesPoints(q, points, { padding })).toEqual(expected);
      expect(new Set(expected).size).toBe(2);
    }
  });
});

it('the trials hold contacts of both kinds, and near misses that the spheres would report', () => {
  const loose = new SphereRobot(model, { exact: false });
  const count = (test) => trials.filter(test).length;
  expect(count(({ q }) => first.collides(q))).toBeGreaterThan(3);
  expect(count(({ q }) => first.collides(q, world) && !first.collides(q))).toBeGreaterThan(3);
  expect(count(({ q }) => loose.collides(q, world) && !first.collides(q, world))).toBeGreaterThan(
    1,
  );
  expect(count(({ q }) => !loose.collides(q, world) && first.collides(q, world))).toBe(0);
});

it('misses no collision of a motion, and reports none beyond the margin from its shapes', () => {
  const margin = 0.004;
  const free = Array.from({ length: 400 }, sample).filter((q) => !first.collides(q, world));
  const starts = free.slice(0, 60);
  const ends = starts.map((q) =>
    q.map((value, at) => value + (at === 2 ? 0.1 : 1.2) * (random() - 0.5)),
  );
  const [flags, ...others] = robots.map(([, , robot]) =>
    robot.motionCollidesBatch(starts, ends, world, { margin }),
  );
  others.forEach((own, at) => at % 2 && expect(own).toEqual(flags));
  expect(new Set(flags).size).toBe(2);
  starts.forEach((from, at) => {
    const along = (count) =>
      Array.from({ length: count + 1 }, (_, step) =>
        from.map((value, joint) => value + ((ends[at][joint] - value) * step) / count),
      );
    const samples = along(1500);
    if (first.collidesBatch(samples, world).includes(1)) return expect(flags[at]).toBe(1);
    if (!flags[at] || first.collidesBatch(samples, world, { padding: margin }).includes(1)) return;
    expect(along(100).some((q) => gapsAt(q).some(({ gap }) => gap < margin))).toBe(true);
  });
});

it('decides as finely far from the origin, where float32 places the spheres roughly', () => {
  const base = new Isometry([3000, -2000, 100], Rotation.fromAxisAngle([1, 2, 3], 1));
  const far = new SphereRobot(model, { base });
  const moved = new Obstacles(
    obstacles.map((own) => ({
      shape: own.shape ?? own,
      pose: base.compose(own.pose ?? poseOf({})),
    })),
  );
  for (const { q, gaps } of trials) {
    const least = Math.min(...gaps.map((own) => (isSelf(own) && own.gap > 0 ? Infinity : own.gap)));
    expect(far.collides(q, moved, { padding: least + 1e-7 })).toBe(true);
    if (least > TOLERANCE)
      expect(far.collides(q, moved, { padding: least - TOLERANCE })).toBe(false);
  }
});

describe.each(backends)('two cubes on %s', (backend) => {
  const shapes = [{ type: 'box', size: [0.2, 0.2, 0.2] }];
  const slide = { name: 'slide', type: 'prismatic', parent: 'a', child: 'b', axis: [1, 1, 1] };
  const cubes = new SphereRobot(
    {
      links: ['a', 'b'].map((name) => ({ name, shapes })),
      joints: [{ ...slide, min: 0, max: 1 }],
      disabledPairs: [],
    },
    { backend },
  );
  const diagonal = 0.2 * Math.sqrt(3);

  it('touch corner to corner, where the balls around them barely meet', () => {
    expect([-TOLERANCE, 2 * TOLERANCE].map((gap) => cubes.collides([diagonal + gap]))).toEqual([
      true,
      false,
    ]);
  });

  it('are allowed an obstacle by its number, though an empty one comes before it', () => {
    const scene = new Obstacles(
      [Aabb.empty(3), new Ball([-0.1, 0, 0], 0.01), new Ball([9, 9, 9], 1)],
      { backend },
    );
    const allowing = (obstacle) => cubes.collides([1], scene, { allow: [{ link: 'a', obstacle }] });
    expect([0, 1, 2].map(allowing)).toEqual([true, false, true]);
  });
});
