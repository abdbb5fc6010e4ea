import { Aabb, Ball, Capt, Cuboid, Isometry, Obstacles, SphereRobot, VoxelTable } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { expectError } from '../support/expectations.js';

const ball = (x, radius = 0.1) => ({ center: [x, 0, 0], radius });
const hinge = (name, parent, child, x, more = {}) => ({
  ...{ name, type: 'revolute', parent, child },
  ...{ xyz: [x, 0, 0], axis: [0, 0, 1], min: -3, max: 3, ...more },
});

/** Three rods of length 1 in the plane, with a sphere in the middle of each. */
const RODS = {
  links: [{ name: 'base' }, ...['a', 'b', 'c'].map((name) => ({ name, spheres: [ball(0.5)] }))],
  joints: [
    hinge('shoulder', 'base', 'a', 0, { type: 'continuous' }),
    hinge('elbow', 'a', 'b', 1),
    hinge('wrist', 'b', 'c', 1),
  ],
};
/** The sphere of `c` lies on that of `a`. */
const FOLDED = [0, Math.PI, Math.PI];

const changed = (joint, change) => ({
  ...RODS,
  joints: RODS.joints.map((each) => (each.name === joint ? { ...each, ...change } : each)),
});
const closeTo = (values) => values.map((value) => expect.closeTo(value, 5));

describe.each(backends)('a robot on %s', (backend) => {
  const make = (model = RODS, options = {}) => new SphereRobot(model, { backend, ...options });

  it('lists the joints that move and mimic none', () => {
    const robot = make(changed('elbow', { mimic: { joint: 'wrist' } }));
    expect(robot.joints).toEqual([
      { name: 'shoulder', type: 'continuous', min: -Infinity, max: Infinity },
      { name: 'wrist', type: 'revolute', min: -3, max: 3 },
    ]);
    expect([robot.precision, robot.backend.name]).toEqual(['float32', backend]);
  });

  it('picks and orders joints, and leaves the others at rest', () => {
    const robot = make(RODS, { joints: ['wrist', 'shoulder'], rest: { elbow: 0.4 } });
    expect([...robot.centersAt([0.2, 0.7])]).toEqual(
      closeTo([...make().centersAt([0.7, 0.4, 0.2])]),
    );
    const still = make(RODS, { joints: [], rest: { elbow: 3.1, wrist: 3.1 } });
    expect(still.collidesBatch([[], []], new Obstacles([new Ball([0.5, 0, 0], 0)]))).toEqual(
      Uint8Array.of(1, 1),
    );
    expect(still.motionCollides([], [])).toBe(false);
  });

  it('loses nothing in float32 on a joint that has wound up', () => {
    const [x, y] = make().centersAt([1e6 + 0.3, 0, 0]);
    expect([x, y]).toEqual(closeTo([Math.cos(1e6 + 0.3) / 2, Math.sin(1e6 + 0.3) / 2]));
  });

  it('works far from the origin in float64', () => {
    const robot = make(RODS, { precision: 'float64', base: new Isometry([5e6, 4e5, 0]) });
    const points = [[5e6 + 2.5, 4e5 + 0.1001, 0]];
    for (const obstacle of [new Ball(points[0], 0), new Capt(points, { radiusRange: [0, 1] })]) {
      const flags = robot.collidesBatch([0, 0, 0, 1e-4, 0, 0], new Obstacles([obstacle]));
      expect([...flags]).toEqual([0, 1]);
    }
  });

  it('leaves out neighbours and pairs that touch at rest, unless pairs are listed', () => {
    const pairsAt = (...args) =>
      make(...args)
        .contacts(FOLDED)
        .map(({ link, otherLink }) => link + otherLink)
        .sort();
    expect(pairsAt()).toEqual(['ac']);
    expect(pairsAt(RODS, { rest: { elbow: 3.1, wrist: 3.1 } })).toEqual([]);
    expect(pairsAt({ ...RODS, disabledPairs: [] })).toEqual(['ab', 'ac', 'bc']);
    expect(pairsAt({ ...RODS, disabledPairs: [['c', 'a']] })).toEqual(['ab', 'bc']);
  });

  it('names what touches what, deepest first', () => {
    const world = new Obstacles([
      Aabb.empty(3),
      new Ball([2.5, 0.15, 0], 0.1),
      new Ball([0.5, 0, 0], 0.2),
    ]);
    expect(make().contacts([0, 0, 0], world)).toEqual([
      { link: 'a', obstacle: 2, depth: expect.closeTo(0.3, 6) },
      { link: 'c', obstacle: 1, depth: expect.closeTo(0.05, 6) },
    ]);
  });

  it('holds things, which collide with the world and with links that the holder cannot reach', () => {
    const robot = make({
      ...RODS,
      disabledPairs: [
        ['a', 'b'],
        ['b', 'c'],
        ['a', 'c'],
      ],
    });
    const holding = robot.withAttached('c', [ball(0.55, 0.2)]);
    expect([...holding.radii]).toEqual([0.1, 0.1, 0.1, 0.2]);
    expect(holding.collides([0, 0, 0])).toBe(false);
    expect([robot.collides(FOLDED), holding.collides(FOLDED)]).toEqual([false, true]);
    const world = new VoxelTable([[2.7, 0, 0]]);
    expect(robot.collides([0, 0, 0], world)).toBe(false);
    expect(holding.contacts([0, 0, 0], world)).toMatchObject([{ link: 'c', obstacle: 0 }]);
    expect(holding.linkPose([1, 1, 1], 'c')).toEqual(robot.linkPose([1, 1, 1], 'c'));
  });

  it('finds a graze that steps miss, and passes outside the margin', () => {
    const robot = make();
    const swing = (y, options?) =>
      robot.motionCollides(
        [-1, 0, 0],
        [1.3, 0, 0],
        new Obstacles([new Ball([2.6 + y, 0, 0], 0)]),
        options,
      );
    expect([swing(-1e-6), swing(-1e-6, { step: 0.07 }), swing(0.026)]).toEqual([
      true,
      false,
      false,
    ]);
    expect([swing(-1e-6, { margin: 1e-4 }), swing(2e-4, { margin: 1e-4 })]).toEqual([true, false]);
  });

  it('allows for a slide that lengthens a lever', () => {
    const robot = make(changed('elbow', { type: 'prismatic', axis: [1, 0, 0] }));
    const speck = new Obstacles([new Ball([102.5, 0, 0], 0)]);
    expect(robot.motionCollides([-1, 100, 0], [1.3, 100, 0], speck)).toBe(true);
  });

  it('takes a cloud alone, even an empty one or one whose bytes are then detached', async () => {
    const robot = make();
    expect(robot.collides([0, 0, 0], new VoxelTable([]))).toBe(false);
    const bytes = new Capt([[2.5, 0, 0]], { radiusRange: [0, 1] }).toBytes();
    const qs = Float64Array.of(0, 0, 0, 1, 0, 0);
    const later = robot.collidesBatchAsync(qs, Capt.fromBytes(bytes));
    structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
    qs.fill(NaN);
    expect([...(await later)]).toEqual([1, 0]);
  });

  it('fills out, takes empty batches, and hears a signal', async () => {
    const [robot, out] = [make(), new Uint8Array(3).fill(9)];
    expect(robot.collidesBatch([[0, 0, 0], FOLDED], undefined, { out }).buffer).toBe(out.buffer);
    expect([...out]).toEqual([0, 1, 9]);
    expect([robot.centersBatch([]).length, robot.motionCollidesBatch([], []).length]).toEqual([
      0, 0,
    ]);
    const signal = AbortSignal.abort(new Error('enough'));
    await expect(
      robot.motionCollidesBatchAsync([FOLDED], [FOLDED], undefined, { signal }),
    ).rejects.toThrow('enough');
  });

  it('refuses a bad configuration in every query', () => {
    const [robot, good] = [make(), [0, 0, 0]];
    const queries = [
      (q) => robot.centersAt(q),
      (q) => robot.centersBatch([good, q]),
      (q) => robot.linkPose(q, 'a'),
      (q) => robot.collides(q),
      (q) => robot.collidesBatch(Float32Array.from([...good, ...q])),
      (q) => robot.contacts(q),
      (q) => robot.motionCollides(q, good),
      (q) => robot.motionCollides(good, q),
      (q) => robot.motionCollidesBatch([q], [good]),
      (q) => robot.motionCollidesBatch([good], [q]),
    ];
    for (const query of queries) {
      expectError(() => query([0, 0]), RangeError, 'ERR_DIMENSION_MISMATCH');
      expectError(() => query([0, NaN, 0]), RangeError, 'ERR_NON_FINITE');
      expectError(() => query([0, 0, 1e10]), RangeError, 'ERR_OUT_OF_RANGE');
    }
  });

  it('refuses bad worlds and options', () => {
    const [robot, from, to] = [make(), [0, 0, 0], [1, 0, 0]];
    expectError(
      () => robot.collides(from, new Cuboid([1, 1, 1])),
      TypeError,
      'ERR_INVALID_TYPE',
      /Obstacles/,
    );
    expectError(() => robot.motionCollides(from, to, { step: 1 }), TypeError, 'ERR_INVALID_TYPE');
    expectError(
      () => robot.collides(from, new VoxelTable([[0, 0]])),
      RangeError,
      'ERR_DIMENSION_MISMATCH',
    );
    expectError(
      () => robot.collides(from, undefined, { margin: 1 }),
      TypeError,
      'ERR_UNKNOWN_OPTION',
    );
    expectError(() => robot.linkPose(from, 'd'), RangeError, 'ERR_UNKNOWN_ID', /"d"/);
    expectError(() => robot.withAttached('c', [ball(0, -1)]), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(
      () => robot.motionCollidesBatch([from], [to, to]),
      RangeError,
      'ERR_DIMENSION_MISMATCH',
    );
    for (const move of [
      (options) => robot.motionCollides(from, to, undefined, options),
      (options) => robot.motionCollidesBatch([from], [to], undefined, options),
    ]) {
      expectError(() => move({ step: 1, margin: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
      expectError(() => move({ steps: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
      for (const name of ['step', 'margin']) {
        expectError(() => move({ [name]: 0 }), RangeError, 'ERR_OUT_OF_RANGE');
        expectError(() => move({ [name]: NaN }), RangeError, 'ERR_NON_FINITE');
        expectError(() => move({ [name]: 1e-12 }), RangeError, 'ERR_TOO_LARGE', new RegExp(name));
      }
    }
  });
});

it.each([
  [changed('elbow', { parent: 'nowhere' }), {}, /"elbow" is "nowhere"/],
  [changed('elbow', { parent: 'c' }), {}, /loop/],
  [changed('wrist', { child: 'a' }), {}, /loop at link "a"/],
  [{ ...RODS, joints: RODS.joints.slice(1) }, {}, /nothing joins "base" and "a"/],
  [changed('elbow', { name: 'wrist' }), {}, /two joints are named "wrist"/],
  [changed('elbow', { type: 'screw' }), {}, /type of joint "elbow"/],
  [changed('elbow', { axis: [0, 0, 0] }), {}, /axis of joint "elbow"/],
  [changed('elbow', { xyz: [0, NaN, 0] }), {}, /xyz of joint "elbow"/],
  [changed('elbow', { min: undefined }), {}, /"elbow".*min/],
  [changed('elbow', { min: 4 }), {}, /min of joint "elbow"/],
  [changed('elbow', { mimic: { joint: 'elbow' } }), {}, /mimic of joint "elbow".*loop/],
  [changed('elbow', { mimic: { joint: 'knee' } }), {}, /"knee"/],
  [changed('elbow', { origin: [0, 0, 1] }), {}, /"origin".*joint "elbow"|joint "elbow".*"origin"/],
  [{ links: [{ name: 'a', sphere: [ball(0)] }], joints: [] }, {}, /link "a".*"sphere"/],
  [{ ...RODS, disabledPairs: [['a', 'd']] }, {}, /"d"/],
  [{ links: [], joints: [] }, {}, /none/],
  [RODS, { joints: ['knee'] }, /"knee"/],
  [RODS, { joints: ['elbow', 'elbow'] }, /twice/],
  [changed('elbow', { type: 'fixed' }), { rest: { elbow: 1 } }, /"elbow", which is fixed/],
  [RODS, { rest: { elbow: NaN } }, /rest of joint "elbow"/],
  [RODS, { rest: new Map([['elbow', 1]]) }, /rest must be/],
  [RODS, { precision: 'int32' }, /precision/],
  [RODS, { base: new Isometry([0, 0]) }, /base/],
  [Promise.resolve(RODS), {}, /model.*Promise/],
])('names the fault of bad model %#', (model, options, message) => {
  expect(() => new SphereRobot(model, options)).toThrow(message);
});
