// From the shapes of a model, or those that a link holds, to solids in the frame of the link.

import { wrongType } from '../core/base/errors.js';
import { checkSameDimensions } from '../geometry/checks.js';
import { Aabb, Ball, Capsule, Cuboid, Cylinder, Isometry, Rotation } from '../geometry/index.js';
import { Capt, VoxelTable } from '../indexes/collision/index.js';
import { MeshBvh } from '../indexes/mesh/index.js';
import type { LinkShape, LinkSphere, Origin } from './model.js';
import { readObstacle } from './parts.js';
import { checkLinkSphere, checkList } from './tree.js';
import type { HeldShape, LinkSolid } from './types.js';

export type Solid = Required<HeldShape>;

const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export function poseOf({ xyz = [0, 0, 0], rpy = [0, 0, 0] }: Origin): Isometry {
  const [roll, pitch, yaw] = AXES.map((axis, at) => Rotation.fromAxisAngle(axis, rpy[at]));
  return new Isometry(xyz, yaw.compose(pitch).compose(roll));
}

function shapeOf(shape: LinkShape): LinkSolid {
  switch (shape.type) {
    case 'box':
      return new Cuboid(shape.size.map((extent) => extent / 2));
    case 'mesh':
      return new MeshBvh({ positions: shape.positions, indices: shape.indices });
    default: {
      // A disc has no length, but a `Cylinder` needs some for its axis.
      const half = Math.max(shape.length / 2, 1e-100);
      const type = shape.type === 'capsule' ? Capsule : Cylinder;
      return new type([0, 0, -half], [0, 0, half], shape.radius);
    }
  }
}

const takesSpace = ({ shape }: Solid): boolean =>
  shape instanceof MeshBvh ? shape.size > 0 : !(shape instanceof Aabb && shape.isEmpty);

export const solidsOf = (shapes: readonly LinkShape[]): Solid[] =>
  shapes.map((shape) => ({ shape: shapeOf(shape), pose: poseOf(shape) })).filter(takesSpace);

const IDENTITY = Isometry.identity(3);

export const ballOf = ({ center, radius }: LinkSphere): Solid => ({
  shape: new Ball(center, radius),
  pose: IDENTITY,
});

/** Sorts what `withAttached` is given into spheres and other solids. */
export function readHeld(items: readonly (LinkSphere | LinkSolid | HeldShape)[]): {
  spheres: LinkSphere[];
  solids: Solid[];
} {
  const spheres: LinkSphere[] = [];
  const solids: Solid[] = [];
  for (const [at, item] of checkList(items, 'the attachment').entries()) {
    const isShape = [Aabb, Capsule, Cuboid, Cylinder, MeshBvh, Capt, VoxelTable].some(
      (type) => item instanceof type,
    );
    if (!isShape && (item as HeldShape | undefined)?.shape === undefined) {
      const { center, radius } = checkLinkSphere(
        item as LinkSphere,
        `sphere ${at} of the attachment`,
      );
      spheres.push({ center, radius });
      continue;
    }
    const name = `shape ${at} of the attachment`;
    const { shape, pose = IDENTITY } = readObstacle(item as LinkSolid | HeldShape, name);
    if (shape instanceof Capt || shape instanceof VoxelTable)
      throw wrongType(name, 'a solid or a mesh; give the points of a cloud as spheres', shape);
    if (shape.dimensions !== 0) checkSameDimensions(shape, name, 3);
    // A mesh can be refitted, which must not change a robot.
    solids.push({ shape: shape instanceof MeshBvh ? shape.clone() : shape, pose });
  }
  return { spheres, solids: solids.filter(takesSpace) };
}
