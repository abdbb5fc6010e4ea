// Robots with shapes, and their distances from triangles alone: no spheres, hulls or cylinders.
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
import { makeBall, makeCube } from '../search/hierarchy/scenes.js';

const SIDES = 256;
/** More than a prism of that many sides falls short of any cylinder here. */
export const TOLERANCE = 2e-5;

const between = (random, low, high) => low + (high - low) * random();
const triple = (random, low, high) => [0, 0, 0].map(() => between(random, low, high));

export function poseOf({ xyz = [0, 0, 0], rpy = [0, 0, 0] }) {
  const [x, y, z] = rpy.map((angle, axis) =>
    Rotation.fromAxisAngle([0, 0, 0].with(axis, 1), angle),
  );
  return new Isometry(xyz, z.compose(y).compose(x));
}

export const meshShape = ({ positions, indices }) => ({
  type: 'mesh',
  positions: positions.flat(),
  indices: indices.flat(),
});

/** Boxes between these corners, as one mesh. */
export function boxesMesh(...boxes) {
  const { positions, indices } = makeCube(1);
  return {
    positions: boxes.flatMap(([low, high]) =>
      positions.map((corner) => corner.map((bit, axis) => (bit ? high : low)[axis])),
    ),
    indices: boxes.flatMap((_, box) => indices.map((face) => face.map((at) => 8 * box + at))),
  };
}

// prettier-ignore
const FORK = boxesMesh([[0, 0, 0], [0.05, 0.05, 0.3]], [[0.2, 0, 0], [0.25, 0.05, 0.3]]);
const rod = (type) => (random) => ({
  type,
  radius: between(random, 0.02, 0.1),
  length: between(random, 0.02, 0.3),
});
const MAKERS = [
  (random) => ({ type: 'box', size: triple(random, 0.02, 0.3) }),
  (random) => meshShape(makeBall(7, 1, [0.1, 0, 0], between(random, 0.05, 0.2))),
  rod('cylinder'),
  () => meshShape(FORK),
  rod('capsule'),
];

const randomShape = (random, kind, reach) => ({
  ...MAKERS[kind % MAKERS.length](random),
  xyz: triple(random, -reach, reach),
  rpy: triple(random, -3, 3),
});

/** A chain with every kind of shape, a slide, and a sphere of its own. */
export function shapedModel(random) {
  const links = Array.from({ length: 6 }, (_, at) => ({
    name: `link${at}`,
    shapes: [at, at + 2].slice(0, 1 + (at % 2)).map((kind) => randomShape(random, kind, 0.1)),
    spheres: at === 2 ? [{ center: [0.2, 0, 0], radius: 0.05 }] : [],
  }));
  const joints = links.slice(1).map(({ name }, at) => ({
    name: `joint${at}`,
    parent: links[at].name,
    child: name,
    xyz: [0.38, 0, 0],
    rpy: triple(random, -1, 1),
    axis: triple(random, -1, 1),
    ...(at === 2
      ? { type: 'prismatic', min: -0.2, max: 0.2 }
      : { type: 'revolute', min: -3, max: 3 }),
  }));
  return { links, joints };
}

function prism(radius, half) {
  const positions = Array.from({ length: 2 * SIDES }, (_, at) => {
    const angle = (2 * Math.PI * (at >> 1)) / SIDES;
    return [radius * Math.cos(angle), radius * Math.sin(angle), at % 2 ? half : -half];
  });
  const indices = Array.from({ length: SIDES }, (_, side) => {
    const [a, b] = [2 * side, 2 * ((side + 1) % SIDES)];
    return [a, b, b + 1, a, b + 1, a + 1, 2 * SIDES, b, a, 2 * SIDES + 1, a + 1, b + 1];
  });
  return { positions: [...positions, [0, 0, -half], [0, 0, half]], indices: indices.flat() };
}

/** Triangles, perhaps flat ones, and the radius that rounds them. */
function plainOf(shape) {
  const { type, size, radius, length } = shape;
  const half = size?.map((extent) => extent / 2);
  const data = {
    box: () => boxesMesh([half.map((value) => -value), half]),
    cylinder: () => prism(radius, length / 2),
    capsule: () => ({ positions: [0, 0, -length / 2, 0, 0, length / 2, 0, 0, length / 2] }),
    points: () => ({ positions: shape.points.flatMap((point) => [point, point, point]) }),
    mesh: () => ({ positions: shape.positions, indices: shape.indices }),
  }[type]();
  const isRound = type === 'capsule' || type === 'points';
  return {
    mesh: new MeshBvh(data),
    vertices: data.positions.flat(),
    isSolid: !isRound,
    radius: isRound ? radius : 0,
    pose: poseOf(shape),
  };
}

const sphereShape = ({ center, radius }) => ({ type: 'points', points: [center], radius });

function gapBetween(a, b) {
  const holds = (outer, inner) =>
    outer.isSolid &&
    outer.mesh
      .containsPointBatch(inner.pose.transformPoints(inner.vertices), { pose: outer.pose })
      .includes(1);
  const { distance } = a.mesh.distanceToMesh(b.mesh, { pose: a.pose, otherPose: b.pose });
  return holds(a, b) || holds(b, a) ? 0 : Math.max(0, distance - a.radius - b.radius);
}

/** The obstacle that stands for a shape of a model. */
export function obstacleOf(shape) {
  const { type, size, radius, length, positions, indices } = shape;
  const ends = [-1, 1].map((side) => [0, 0, (side * length) / 2]);
  const make = {
    box: () => new Cuboid(size.map((extent) => extent / 2)),
    cylinder: () => new Cylinder(...ends, radius),
    capsule: () => new Capsule(...ends, radius),
    mesh: () => new MeshBvh({ positions, indices }),
  };
  return { shape: make[type](), pose: poseOf(shape) };
}

/** One obstacle of every kind, as `Obstacles` takes it and as triangles. */
export function shapedWorld(random) {
  // Clear of the first link, which never moves.
  const place = () => triple(random, -0.8, 0.8).with(0, between(random, 0.6, 1.2));
  const shapes = MAKERS.map((_, kind) => ({ ...randomShape(random, kind, 0), xyz: place() }));
  const ball = { center: place(), radius: 0.1 };
  const clouds = [Capt, VoxelTable].map((type, at) => {
    const points = Array.from({ length: 150 }, () =>
      triple(random, 0, 0.4).with(2, 0).map(Math.fround),
    );
    const [radius, xyz, rpy] = [0.01 * at, place(), triple(random, -3, 3)];
    const options = {
      radiusRange: [0.01, 0.2],
      pointRadius: radius,
      precision: at ? 'float64' : 'float32',
    };
    return { type: 'points', points, radius, xyz, rpy, cloud: new type(points, options) };
  });
  return {
    obstacles: [
      ...shapes.map(obstacleOf),
      new Ball(ball.center, ball.radius),
      ...clouds.map((own) => ({ shape: own.cloud, pose: poseOf(own) })),
    ],
    plain: [...shapes, sphereShape(ball), ...clouds].map(plainOf),
  };
}

/** Gives a function from a configuration to the gap of each tested pair, and of each link and obstacle. */
export function gapFinder(model, robot, obstacles) {
  const links = model.links.map(({ name, shapes, spheres }) => ({
    name,
    parts: [...shapes, ...spheres.map(sphereShape)].map(plainOf),
  }));
  const ignored = new Set(robot.ignoredPairs.map(({ links: names }) => names.join()));
  const least = (ours, theirs) =>
    Math.min(...ours.flatMap((a) => theirs.map((b) => gapBetween(a, b))));
  return (q) => {
    const placed = links.map(({ name, parts }) =>
      parts.map((part) => ({ ...part, pose: robot.linkPose(q, name).compose(part.pose) })),
    );
    return links.flatMap(({ name: link }, a) => [
      ...links.flatMap(({ name: otherLink }, b) =>
        b <= a || ignored.has(`${link},${otherLink}`)
          ? []
          : [{ link, otherLink, gap: least(placed[a], placed[b]) }],
      ),
      ...obstacles.map((own, obstacle) => ({ link, obstacle, gap: least(placed[a], [own]) })),
    ]);
  };
}
