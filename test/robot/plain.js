// Random robots and worlds, and the oracle for them: plain float64 kinematics and a scan.
import {
  Ball,
  Capsule,
  Capt,
  Cuboid,
  Cylinder,
  Isometry,
  MeshBvh,
  Rotation,
  VoxelTable,
} from 'orthant';

export const between = (random, low, high) => low + random() * (high - low);
export const vector = (random, size) => [0, 1, 2].map(() => between(random, -size, size));
const pick = (random, items) => items[Math.floor(random() * items.length)];

export const randomPose = (random, size) =>
  new Isometry(vector(random, size), Rotation.fromAxisAngle(vector(random, 1), 6 * random()));

/** A tree with every kind of joint, whose joints are listed in no helpful order. */
export function randomModel(random, linkCount, mostSpheres = 4) {
  const links = Array.from({ length: linkCount }, (_, at) => ({
    name: `link${at}`,
    spheres: Array.from({ length: Math.floor(between(random, 0.5, mostSpheres + 1)) }, () => ({
      center: vector(random, 0.1),
      radius: between(random, 0.02, 0.06),
    })),
  }));
  const joints = [];
  for (let at = 1; at < linkCount; at++) {
    const type =
      at === 1
        ? 'revolute'
        : pick(random, ['revolute', 'revolute', 'continuous', 'prismatic', 'fixed']);
    const limit = type === 'prismatic' ? 0.3 : 3;
    const leader = at > 1 && random() < 0.25 && pick(random, joints).name;
    joints.push({
      name: `joint${at}`,
      type,
      parent: `link${random() < 0.7 ? at - 1 : Math.floor(random() * at)}`,
      child: `link${at}`,
      xyz: vector(random, 0.3),
      rpy: vector(random, 3),
      axis: pick(random, [undefined, [0, 0, -1], [0, 2, 0], vector(random, 1)]),
      ...((type === 'revolute' || type === 'prismatic') && { min: -limit, max: limit }),
      ...(leader && {
        mimic: { joint: leader, multiplier: between(random, -0.2, 0.2) * limit, offset: 0.1 },
      }),
    });
  }
  return { links: links.reverse(), joints: joints.reverse() };
}

export const randomConfiguration = (random, joints) =>
  joints.map(({ min, max }) => between(random, Math.max(min, -20), Math.min(max, 20)));

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** The formula of Rodrigues. */
function turn(v, axis, angle) {
  const k = axis.map((x) => x / Math.hypot(...axis));
  const across = [0, 1, 2].map(
    (i) => k[(i + 1) % 3] * v[(i + 2) % 3] - k[(i + 2) % 3] * v[(i + 1) % 3],
  );
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  return v.map((x, i) => x * cos + across[i] * sin + k[i] * dot(k, v) * (1 - cos));
}

/** Takes a point of a link to the root, where `values` has the joints by name. */
export function toRoot(model, values, link, point) {
  const valueOf = ({ name, type, mimic }) => {
    if (type === 'fixed') return 0;
    if (!mimic) return values[name] ?? 0;
    const leader = model.joints.find((joint) => joint.name === mimic.joint);
    return (mimic.multiplier ?? 1) * valueOf(leader) + (mimic.offset ?? 0);
  };
  const joint = model.joints.find(({ child }) => child === link);
  if (joint === undefined) return point;
  const { type, axis = [1, 0, 0], xyz = [0, 0, 0], rpy = [0, 0, 0] } = joint;
  const value = valueOf(joint);
  if (type === 'prismatic')
    point = point.map((x, i) => x + (value * axis[i]) / Math.hypot(...axis));
  else if (type !== 'fixed') point = turn(point, axis, value);
  point = turn(turn(turn(point, [1, 0, 0], rpy[0]), [0, 1, 0], rpy[1]), [0, 0, 1], rpy[2]);
  return toRoot(
    model,
    values,
    joint.parent,
    point.map((x, i) => x + xyz[i]),
  );
}

export const valuesOf = (joints, q) =>
  Object.fromEntries(joints.map(({ name }, i) => [name, q[i]]));

export function plainSpheres(model, values, base = Isometry.identity(3)) {
  return model.links.flatMap(({ name, spheres = [] }) =>
    spheres.map(({ center, radius }) => ({
      link: name,
      center: base.transformPoint(toRoot(model, values, name, center)),
      radius,
    })),
  );
}

const distance = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);

/** For each two links, as "a b" in the order of the model, the least gap between their spheres. */
function gapsBetweenLinks(spheres) {
  const gaps = new Map();
  spheres.forEach((a, at) => {
    for (const b of spheres.slice(at).filter(({ link }) => link !== a.link)) {
      const key = `${a.link} ${b.link}`;
      const gap = distance(a.center, b.center) - a.radius - b.radius;
      gaps.set(key, Math.min(gaps.get(key) ?? Infinity, gap));
    }
  });
  return gaps;
}

/** The model, with the pairs disabled that nearly touch at rest. */
export function withDisabledPairs(model) {
  const gaps = [...gapsBetweenLinks(plainSpheres(model, {}))];
  const disabledPairs = gaps
    .filter(([, gap]) => gap < 0.03)
    .map(([key]) => key.split(' ').reverse());
  return { ...model, disabledPairs };
}

/** The least gap of a robot with `disabledPairs`, to itself or to a world. */
export function plainClearance(model, spheres, world) {
  const gaps = gapsBetweenLinks(spheres);
  for (const [a, b] of model.disabledPairs)
    for (const key of [`${a} ${b}`, `${b} ${a}`]) gaps.delete(key);
  const toWorld = spheres.map(
    ({ center, radius }) => (world?.distanceTo(center) ?? Infinity) - radius,
  );
  return Math.min(...gaps.values(), ...toWorld);
}

/** Twelve triangles that face outwards. */
export function boxMesh(half, center = [0, 0, 0]) {
  const positions = Array.from({ length: 8 }, (_, corner) =>
    half.map((length, axis) => center[axis] + ((corner >> axis) & 1 ? length : -length)),
  );
  // prettier-ignore
  const faces = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
  return { positions, indices: faces.flatMap(([a, b, c, d]) => [a, b, c, a, c, d]) };
}

/** Each gives an obstacle near a place, and the signed distance to it. */
const MAKERS = [
  ...[
    (at) => new Ball(at, 0.12),
    (at, random) => new Cuboid([0.2, 0.05, 0.1], at, randomPose(random, 0).rotation),
    (at, random) =>
      new Capsule(
        at,
        vector(random, 0.2).map((x, i) => x + at[i]),
        0.05,
      ),
    (at, random) =>
      new Cylinder(
        at,
        vector(random, 0.2).map((x, i) => x + at[i]),
        0.1,
      ),
  ].map((make) => (at, random) => {
    const shape = make(at, random);
    return [shape, (point) => shape.signedDistanceToPoint(point)];
  }),
  ...['float32', 'float64'].flatMap((precision) => [
    ...[Capt, VoxelTable].map((Cloud) => (at, random) => {
      const points = Array.from({ length: 300 }, () =>
        vector(random, 0.2).map((x, i) => at[i] + (i === 2 ? x / 20 : x)),
      );
      const pointRadius = pick(random, [0, 0.01]);
      const radiusRange = [0.02, pick(random, [0.06, 0.25])];
      return [
        new Cloud(points, { precision, pointRadius, radiusRange }),
        (point) =>
          points.reduce((least, other) => Math.min(least, distance(point, other)), Infinity) -
          pointRadius,
      ];
    }),
    (at) => {
      const box = new Cuboid([0.15, 0.12, 0.2], at);
      const mesh = new MeshBvh(boxMesh(box.halfExtents, at), { precision });
      return [mesh, (point) => box.signedDistanceToPoint(point)];
    },
  ]),
];
export const KINDS = MAKERS.length;

/** Obstacles of these kinds, some with a pose, and the distances to each and to the nearest. */
export function randomWorld(random, kinds, size = 0.9) {
  const made = kinds.map((kind) => {
    const [shape, distanceTo] = MAKERS[kind](vector(random, size), random);
    if (random() < 0.5) return [shape, distanceTo];
    const pose = randomPose(random, 0.1);
    return [{ shape, pose }, (point) => distanceTo(pose.inverseTransformPoint(point))];
  });
  const distancesTo = (point) => made.map(([, distanceTo]) => distanceTo(point));
  return {
    obstacles: made.map(([obstacle]) => obstacle),
    distancesTo,
    distanceTo: (point) => Math.min(...distancesTo(point)),
  };
}

export const EVERY_KIND = Array.from({ length: KINDS }, (_, kind) => kind);
