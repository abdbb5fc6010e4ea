import {
  Aabb,
  Ball,
  Capt,
  Cuboid,
  Isometry,
  MeshBvh,
  Obstacles,
  Rotation,
  SphereRobot,
} from 'orthant';
import { describe, expect, it } from 'vitest';
import { makeCube } from '../search/hierarchy/scenes.js';
import { backends } from '../support/backends.js';
import { expectError } from '../support/expectations.js';
import { boxesMesh, meshShape, poseOf } from './plain-shapes.js';

const cube = (x = 0) => ({ type: 'box', size: [0.2, 0.2, 0.2], xyz: [x, 0, 0] });
const link = (name, ...shapes) => ({ name, shapes });
const joint = (type, parent, child, more = {}) => ({
  ...{ name: `to ${child}`, type, parent, child },
  ...(type === 'prismatic' && { min: -1, max: 1 }),
  ...more,
});
const lone = (...shapes) => ({ links: [link('a', ...shapes)], joints: [] });
const cubeMesh = (low, high) =>
  boxesMesh([
    [low, low, low],
    [high, high, high],
  ]);
const reasonsOf = ({ ignoredPairs }) =>
  ignoredPairs.map(({ links, reason }) => `${links} ${reason}`);

/** Two cubes that are 2 cm apart at rest, on slides of one rail. */
const SLIDERS = {
  links: [link('rail'), link('a', cube()), link('b', cube(0.22))],
  joints: [joint('prismatic', 'rail', 'a'), joint('prismatic', 'rail', 'b')],
};

describe.each(backends)('shapes on %s', (backend) => {
  const make = (model, options = {}) => new SphereRobot(model, { backend, ...options });

  it('collide when slid into each other, however near they are at rest', () => {
    const robot = make(SLIDERS);
    expect(robot.ignoredPairs).toEqual([]);
    expect([0, 0.0199, 0.0201, 0.2].map((q) => robot.collides([q, 0]))).toEqual([
      false,
      false,
      true,
      true,
    ]);
    expect(robot.motionCollides([0, 0], [0.015, 0])).toBe(false);
    expect(robot.motionCollides([0, 0], [0.9, 0])).toBe(true);
    expect(make(SLIDERS, { exact: false }).collides([0.015, 0])).toBe(true);
  });

  it('choose the pairs to ignore, and warn of a tested one that always touches', () => {
    const model = {
      links: [
        link('a', cube()),
        link('b', cube(0.21)),
        link('gimbal'),
        link('c', cube(0.3)),
        link('d', cube()),
      ],
      joints: [
        joint('fixed', 'a', 'b'),
        joint('continuous', 'a', 'gimbal'),
        joint('continuous', 'gimbal', 'c', { axis: [0, 0, 1] }),
        joint('continuous', 'c', 'd'),
      ],
    };
    const warnings = [];
    const onWarning = (message) => warnings.push(message);
    expect(reasonsOf(make(model, { onWarning }))).toEqual([
      'a,b welded',
      'a,c adjacent',
      'a,d always',
      'b,c adjacent',
      'c,d adjacent',
    ]);
    expect(warnings).toEqual([]);
    const listed = make({ ...model, disabledPairs: [['d', 'c']] }, { onWarning });
    expect(reasonsOf(listed)).toEqual(['a,b welded', 'c,d disabled']);
    expect(warnings).toEqual([expect.stringMatching(/shapes of "a" and "d" touch in all/)]);
  });

  it('are sampled all round a joint whose limits stand for none', () => {
    const turn = joint('revolute', 'rail', 'a', { axis: [0, 0, 1], min: -1e30, max: 1e30 });
    const links = [link('rail'), link('a', cube(1)), link('b', cube(1))];
    const joints = [turn, { ...turn, name: 'other', child: 'b' }];
    expect(make({ links, joints }).ignoredPairs).toEqual([]);
  });

  it('are solid if they are closed, whichever is inside', () => {
    const touches = (shape, obstacle) => make(lone(shape)).collides([], new Obstacles([obstacle]));
    const [large, small] = [cubeMesh(-1, 1), cubeMesh(0.1, 0.2)];
    const scattered = boxesMesh(
      [
        [5, 5, 5],
        [6, 6, 6],
      ],
      [
        [0, 0, 0],
        [0.05, 0.05, 0.05],
      ],
    );
    const point = new Capt([[0.5, 0, 0]], { radiusRange: [0.1, 1] });
    for (const inner of [
      new MeshBvh(small),
      new MeshBvh(scattered),
      new Ball([0, 0, 0], 0.1),
      point,
    ])
      expect(touches(meshShape(large), inner)).toBe(true);
    for (const inner of [meshShape(small), meshShape(scattered), cube()])
      expect(touches(inner, new MeshBvh(large))).toBe(true);
    const bin = { ...large, indices: large.indices.slice(2) };
    expect(touches(cube(), new MeshBvh(bin))).toBe(false);
    expect(touches(meshShape(bin), new MeshBvh(small))).toBe(false);
  });

  it('get a new cover when they have outgrown the one in the model', () => {
    const spheres = [{ center: [0, 0, 0], radius: 0.18, cover: true }];
    const withCover = (shape) => make({ links: [{ ...link('a', shape), spheres }], joints: [] });
    expect([...withCover(cube()).radii]).toEqual([0.18]);
    expect(withCover(cube(1)).collides([], new Obstacles([new Ball([1, 0, 0], 0)]))).toBe(true);
  });

  it('can be held under a name, which may be allowed to touch', async () => {
    const mesh = new MeshBvh(makeCube(0.1));
    const held = [
      { shape: mesh, pose: new Isometry([0, 0, -0.5]) },
      new Aabb([0, 0, 0.1], [0.3, 0.1, 0.2]),
    ];
    const robot = make(SLIDERS).withAttached('a', held, { name: 'tool' });
    mesh.refit(makeCube(5).positions);
    const floor = new Obstacles([Aabb.empty(3), new Cuboid([9, 9, 0.5], [0, 0, -0.99])]);
    const q = [-0.5, 0];
    expect(reasonsOf(robot)).toEqual(['a,tool welded']);
    expect(robot.contacts(q, floor)).toMatchObject([{ link: 'tool', obstacle: 1 }]);
    expect(robot.contacts([0, 0])).toMatchObject([{ link: 'b', otherLink: 'tool' }]);
    const allow = [{ link: 'tool', obstacle: 1 }];
    expect(robot.contacts(q, floor, { allow })).toEqual([]);
    expect(robot.motionCollides(q, [-0.9, 0], floor, { allow })).toBe(false);
    expect(robot.motionCollides(q, [-0.9, 0], floor, { allow, padding: 0.4 })).toBe(true);
    expect(robot.collides(q, floor, { allow: [{ link: 'a', obstacle: 1 }] })).toBe(true);
    expect([...(await robot.collidesBatchAsync([q], floor, { allow }))]).toEqual([0]);
    expect([...(await robot.touchesPointsAsync(q, [-0.45, 0.05, -0.45, 0, 0, -0.45]))]).toEqual([
      1, 0,
    ]);
    expect(robot.withAttached('b', []).collides(q)).toBe(false);
  });

  it('are not needed for padding, allowed contacts or points', () => {
    const robot = make({
      links: [{ name: 'a', spheres: [{ center: [0, 0, 0], radius: 1 }] }],
      joints: [],
    });
    const world = new Obstacles([new Ball([2, 0, 0], 0.5)]);
    expect([0.49, 0.51].map((padding) => robot.collides([], world, { padding }))).toEqual([
      false,
      true,
    ]);
    expect(robot.contacts([], world, { padding: 0.75 })).toEqual([
      { link: 'a', obstacle: 0, depth: 0.25 },
    ]);
    expect(robot.collides([], world, { padding: 1, allow: [{ link: 'a', obstacle: 0 }] })).toBe(
      false,
    );
    expect([...robot.touchesPoints([], [1.05, 0, 0, 1.15, 0, 0], { padding: 0.1 })]).toEqual([
      1, 0,
    ]);
  });
});

it('planar and floating joints have a value for each motion, and make no neighbours', () => {
  const model = (type, more?) => ({
    links: [link('floor', cube()), link('body', cube())],
    joints: [{ ...joint(type, 'floor', 'body', more), name: 'j' }],
  });
  const flying = new SphereRobot(model('floating'));
  expect(flying.joints.map(({ name }) => name).join()).toBe('j/x,j/y,j/z,j/yaw,j/pitch,j/roll');
  const { matrix } = poseOf({ xyz: [1, 2, 3], rpy: [0.6, 0.5, 0.4] });
  expect(flying.linkPose([1, 2, 3, 0.4, 0.5, 0.6], 'body').matrix).toEqual(
    matrix.map((value) => expect.closeTo(value, 12)),
  );
  expect([0.1, 0.3].map((z) => flying.collides([0, 0, z, 0, 0, 0]))).toEqual([true, false]);

  const upright = model('planar', { axis: [0, 2, 0], min: -5, max: 5 });
  const sliding = new SphereRobot(upright, { joints: ['j'] });
  expect(sliding.joints.map(({ max }) => max)).toEqual([5, 5, Infinity]);
  const pose = new Isometry([1, 0, -2], Rotation.fromAxisAngle([0, 1, 0], 0.3));
  expect(sliding.linkPose([1, 2, 0.3], 'body').matrix).toEqual(
    pose.matrix.map((value) => expect.closeTo(value, 12)),
  );
  const held = new SphereRobot(upright, { joints: ['j/x'], rest: { 'j/y': 2, 'j/theta': 0.3 } });
  expect(held.linkPose([1], 'body').translation[2]).toBeCloseTo(-2, 12);
});

it('refuses bad shapes, paddings, contacts and names', () => {
  const robot = new SphereRobot(SLIDERS);
  const world = new Obstacles([new Ball([0, 0, 0], 1)]);
  const check = (options) => () => robot.collides([0, 0], world, options);
  const build = (shape) => () => new SphereRobot(lone(shape));
  const cloud = new Capt([[0, 0, 0]], { radiusRange: [0.1, 1] });
  for (const [run, type, code, message] of [
    [check({ padding: -1 }), RangeError, 'ERR_OUT_OF_RANGE', /padding/],
    [check({ margin: 1 }), TypeError, 'ERR_UNKNOWN_OPTION', /margin/],
    [check({ allow: [{ link: 'c', obstacle: 0 }] }), RangeError, 'ERR_UNKNOWN_ID', /"c"/],
    [check({ allow: [{ link: 'a', obstacle: 1 }] }), RangeError, 'ERR_UNKNOWN_ID', /only 1/],
    [
      check({ allow: [{ link: 'a', otherLink: 'b' }] }),
      TypeError,
      'ERR_UNKNOWN_OPTION',
      /otherLink/,
    ],
    [() => robot.withAttached('a', [], { name: 'b' }), RangeError, 'ERR_DUPLICATE_ID', /"b"/],
    [() => robot.withAttached('a', [cloud]), TypeError, 'ERR_INVALID_TYPE', /cloud/],
    [
      () => robot.withAttached('a', [new Cuboid([1, 1])]),
      RangeError,
      'ERR_DIMENSION_MISMATCH',
      /attachment/,
    ],
    [build({ ...cube(), size: [1, -1, 1] }), RangeError, 'ERR_OUT_OF_RANGE', /shape 0 of link "a"/],
    [build({ ...cube(), radius: 1 }), TypeError, 'ERR_UNKNOWN_OPTION', /radius/],
  ])
    expectError(run, type, code, message);
});
