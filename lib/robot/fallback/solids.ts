// Each kind of obstacle in its own coordinates; the twin is native/robot/solids.hpp.

import { perBlock } from '../../core/bytes/sections.js';
import { type CloudSearch, openCloud } from '../../indexes/collision/index.js';
import { MeshBvh } from '../../indexes/mesh/index.js';
import type { PartKind } from '../scene.js';

export interface Clearance {
  distance: number;
  direction: number[];
}

export interface Solid {
  touches(center: number[], radius: number): boolean;
  /** Whether a mesh has a point inside it. */
  readonly encloses?: (point: number[]) => boolean;
  /** One whose centre is farther than `reach` may be left out. */
  clearance(center: number[], radius: number, reach: number): Clearance | undefined;
}

const lengthOf = ([x, y, z]: number[]): number => Math.sqrt(x * x + y * y + z * z);

/** The unit vector from one point to another, or zeros. */
function directionOf(from: ArrayLike<number>, to: ArrayLike<number>): number[] {
  const offset = [to[0] - from[0], to[1] - from[1], to[2] - from[2]];
  const length = lengthOf(offset);
  return offset.map((value) => (length > 0 ? value / length : 0));
}

/** A cylinder is a rectangle, in the half plane through its axis and the centre. */
export function shapeSolid(isCylinder: boolean, sizes: Float64Array): Solid {
  const excess = [0, 0, 0];
  const signedDistance = ([x, y, z]: number[]): number => {
    excess[0] = (isCylinder ? Math.sqrt(x * x + y * y) : Math.abs(x)) - sizes[0];
    excess[1] = isCylinder ? -Infinity : Math.abs(y) - sizes[1];
    excess[2] = Math.abs(z) - sizes[2];
    const outside = lengthOf([
      Math.max(excess[0], 0),
      Math.max(excess[1], 0),
      Math.max(excess[2], 0),
    ]);
    return (outside > 0 ? outside : Math.max(excess[0], excess[1], excess[2])) - sizes[3];
  };
  return {
    touches: (center, radius) => signedDistance(center) <= radius,
    clearance(center, radius) {
      const distance = signedDistance(center) - radius;
      const beyond = excess.map((value) => Math.max(value, 0));
      const way = directionOf([0, 0, 0], beyond);
      if (!(lengthOf(beyond) > 0)) way[excess.indexOf(Math.max(...excess))] = 1;
      const direction = way.map((value, axis) => (center[axis] < 0 ? -value : value));
      const around = isCylinder ? directionOf([0, 0, center[2]], center) : [0, 0];
      if (around[0] !== 0 || around[1] !== 0)
        direction.splice(0, 2, way[0] * around[0], way[0] * around[1]);
      return { distance, direction };
    },
  };
}

function cloudSolid(cloud: CloudSearch): Solid {
  return {
    touches: (center, radius) => cloud.collides(center, radius),
    clearance(center, radius, reach) {
      const nearest = cloud.nearest(center, reach);
      if (nearest === undefined) return undefined;
      const distance = nearest.distance - (radius + cloud.pointRadius);
      return { distance, direction: directionOf(nearest.point, nearest.center) };
    },
  };
}

function meshSolid(rule: 'winding' | 'evenodd' | 'surface', surface: MeshBvh): Solid {
  const box = surface.aabb();
  const rounded = (point: number[]): number[] =>
    surface.precision === 'float32' ? point.map(Math.fround) : point;
  const encloses = (point: number[]): boolean =>
    rule !== 'surface' &&
    box.containsPoint(rounded(point)) &&
    surface.containsPoint(point, { rule });
  return {
    encloses,
    touches: (center, radius) => surface.intersectsSphere(center, radius) || encloses(center),
    clearance(given, radius, reach) {
      const center = rounded(given);
      const isInside = encloses(center);
      const maxDistance = isInside ? Infinity : Math.max(reach, 0);
      const closest = surface.closestPoint(center, { maxDistance });
      if (closest === undefined) return undefined;
      return isInside
        ? { distance: 0 - closest.distance - radius, direction: directionOf(center, closest.point) }
        : { distance: closest.distance - radius, direction: directionOf(closest.point, center) };
    },
  };
}

/** By their starts. */
const openedIn = perBlock(() => new Map<number, Solid>());

export function storedSolid(
  kind: Exclude<PartKind, 'roundedBox' | 'cylinder'>,
  blocks: Uint8Array,
  start: number,
): Solid {
  const opened = openedIn(blocks);
  const open = (bytes: Uint8Array): Solid => {
    if (kind === 'Capt' || kind === 'VoxelTable') return cloudSolid(openCloud(bytes));
    // The header has the length of the block.
    const [length] = new Float64Array(bytes.buffer, bytes.byteOffset + 8, 1);
    return meshSolid(kind, MeshBvh.fromBytes(bytes.subarray(0, length), { backend: 'js' }));
  };
  const solid = opened.get(start) ?? open(blocks.subarray(start));
  opened.set(start, solid);
  return solid;
}
