// Planning problems: a `start`, a `goal`, and `obstacles` that are boxes with a `size` or cylinders
// with a `height` along z and a `radius`. Each has a `position` and a `quaternion` (x, y, z, w).
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Capsule, Cuboid, Cylinder, Isometry, Rotation } from '../../bundles/node/index.mjs';

/** The list of problems in a JSON file, which may be gzipped. */
export function readProblems(path) {
  const bytes = readFileSync(path);
  return [JSON.parse(path.endsWith('.gz') ? gunzipSync(bytes) : bytes)].flat();
}

const poseOf = ({ position, quaternion = [0, 0, 0, 1] }) =>
  new Isometry(position, Rotation.fromQuaternion(quaternion));

export function shapeOf(obstacle) {
  const { type, size, height, radius } = obstacle;
  if (type === 'box') return new Cuboid(size.map((length) => length / 2)).placed(poseOf(obstacle));
  if (type !== 'cylinder') throw new Error(`an obstacle is a box or a cylinder, not a ${type}`);
  return new Cylinder([0, 0, -height / 2], [0, 0, height / 2], radius).placed(poseOf(obstacle));
}

/** As VAMP takes them: a cylinder is a capsule, or a box in the scenes named `box`. */
export function vampShapesOf({ name = '', obstacles }) {
  return obstacles.map((obstacle) => {
    const { type, height, radius } = obstacle;
    if (type !== 'cylinder') return shapeOf(obstacle);
    const shape = name.startsWith('box')
      ? new Cuboid([radius, radius, height / 2])
      : new Capsule([0, 0, -height / 2], [0, 0, height / 2], radius);
    return shape.placed(poseOf(obstacle));
  });
}

/** Gives the distance from a point to the nearest of some shapes, or a lower bound that is beyond `enough`. */
export function distanceToShapes(shapes) {
  const boxed = shapes.map((shape) => ({
    shape,
    min: [...shape.aabb().min],
    max: [...shape.aabb().max],
  }));
  return (point, enough) => {
    let least = Infinity;
    for (const { shape, min, max } of boxed) {
      let apart = 0;
      for (let axis = 0; axis < 3; axis++)
        apart = Math.max(apart, min[axis] - point[axis], point[axis] - max[axis]);
      if (apart < least)
        least = Math.min(least, apart > enough ? apart : shape.distanceToPoint(point));
    }
    return least;
  };
}

/** Flat points on the surfaces of obstacles, at most about `spacing` apart. */
export function cloudOf(obstacles, spacing) {
  const ticks = (length) => {
    const gaps = Math.max(1, Math.ceil(length / spacing));
    return Array.from({ length: gaps + 1 }, (_, i) => (i / gaps - 0.5) * length);
  };
  const points = [];
  for (const obstacle of obstacles) {
    const { radius, size = [2 * radius, 2 * radius, obstacle.height] } = obstacle;
    const [xs, ys, zs] = size.map(ticks);
    const own = [];
    xs.forEach((x, i) =>
      ys.forEach((y, j) => {
        const isSide = i === 0 || j === 0 || i === xs.length - 1 || j === ys.length - 1;
        // The points of a cylinder are those of its box, drawn in to its side.
        const inwards = radius ? Math.min(1, radius / Math.hypot(x, y)) : 1;
        for (const z of isSide ? zs : [zs[0], zs.at(-1)]) own.push(x * inwards, y * inwards, z);
      }),
    );
    for (const value of poseOf(obstacle).transformPoints(own)) points.push(value);
  }
  return Float32Array.from(points);
}
