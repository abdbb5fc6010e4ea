import {
  Aabb,
  Cuboid,
  Cylinder,
  type Isometry,
  type Point,
  type Shape,
} from '../../geometry/index.js';
import { MeshBvh } from '../../indexes/mesh/index.js';
import type { MeshFile } from '../mesh.js';

/** The corners of a flat convex polygon, in order. */
export type Polygon = readonly Point[];

/** A collision element, in the frame of its link. */
export interface Solid {
  /** The boundary of a polyhedron that holds it. */
  readonly faces: readonly Polygon[];
  /** How far that polyhedron stands out from it. */
  readonly excess: number;
  /** The distance to its surface, negative inside. */
  signedDistance(point: Point): number;
}

/** With this many sides, a prism stands out from its cylinder by a 460th of the radius. */
const PRISM_SIDES = 48;

/** A shape inside the upright prism over an outline, which reaches `half` up and down. */
function inPrism(
  shape: Shape,
  outline: Polygon,
  half: number,
  excess: number,
  pose: Isometry,
): Solid {
  const [bottom, top] = [-half, half].map((z) =>
    outline.map(([x, y]) => pose.transformPoint([x, y, z])),
  );
  const sides = outline.map((_, at) => {
    const next = (at + 1) % outline.length;
    return [bottom[at], bottom[next], top[next], top[at]];
  });
  return {
    faces: [bottom, top, ...sides],
    excess,
    signedDistance: (point) => shape.signedDistanceToPoint(pose.inverseTransformPoint(point)),
  };
}

export function boxSolid(size: readonly number[], pose: Isometry): Solid {
  const [x, y, z] = size.map((extent) => extent / 2);
  const outline = [0, 1, 3, 2].map((octant) => new Aabb([-x, -y], [x, y]).corner(octant));
  return inPrism(new Cuboid([x, y, z]), outline, z, 0, pose);
}

export function cylinderSolid(radius: number, length: number, pose: Isometry): Solid {
  const reach = radius / Math.cos(Math.PI / PRISM_SIDES);
  const outline = Array.from({ length: PRISM_SIDES }, (_, side) => {
    const angle = (2 * Math.PI * side) / PRISM_SIDES;
    return [reach * Math.cos(angle), reach * Math.sin(angle)];
  });
  // A disc has no length, but a `Cylinder` needs some for its axis.
  const half = Math.max(length / 2, 1e-100);
  return inPrism(
    new Cylinder([0, 0, -half], [0, 0, half], radius),
    outline,
    half,
    reach - radius,
    pose,
  );
}

export function meshSolid(file: MeshFile, scale: readonly number[], pose: Isometry): Solid {
  const { indices } = file;
  const positions = Array.from({ length: file.positions.length / 3 }, (_, vertex) =>
    pose.transformPoint(scale.map((factor, axis) => factor * file.positions[3 * vertex + axis])),
  );
  const mesh = new MeshBvh({ positions, indices });
  const [isEvenOdd, box] = [mesh.needsEvenOdd(), mesh.aabb()];
  return {
    faces: Array.from({ length: indices.length / 3 }, (_, id) =>
      [0, 1, 2].map((corner) => positions[indices[3 * id + corner]]),
    ),
    excess: 0,
    signedDistance(point) {
      const signed = mesh.signedDistance(point);
      const isInside = isEvenOdd ? mesh.containsPoint(point) : signed < 0;
      // An open mesh can wind round points beyond its own box, where no solid is.
      const toBox = box.signedDistanceToPoint(point);
      return isInside && toBox <= 0 ? Math.max(-Math.abs(signed), toBox) : Math.abs(signed);
    },
  };
}
