// What a query about two meshes passes to its kernel, and takes back.

import { MAX_COORDINATE } from '../../core/base/limits.js';
import { input, scratch } from '../../core/buffers/scratch.js';
import { badCoordinate } from '../../core/input/rows.js';
import { checkIsometry, Isometry } from '../../geometry/isometry.js';
import type { ClosestPair, MeshPairOptions } from './types.js';

const IDENTITY = Isometry.identity(3);
const [ours, theirs] = [new Float64Array(12), new Float64Array(12)];

/**
 * Writes the pose `b` as seen from `a`. Each is twelve numbers: the images of the three axes, and
 * then of the origin.
 */
export function relatePoses(a: Float64Array, b: Float64Array, to: Float64Array): void {
  for (let column = 0; column < 12; column += 3) {
    const x = column < 9 ? b[column] : b[9] - a[9];
    const y = column < 9 ? b[column + 1] : b[10] - a[10];
    const z = column < 9 ? b[column + 2] : b[11] - a[11];
    for (let axis = 0; axis < 3; axis++)
      to[column + axis] = a[3 * axis] * x + a[3 * axis + 1] * y + a[3 * axis + 2] * z;
  }
}

function readPose(pose: Isometry | undefined, name: string, to: Float64Array): void {
  const { matrix } = pose === undefined ? IDENTITY : checkIsometry(pose, name, 3);
  for (let at = 0; at < 12; at++) {
    to[at] = matrix[at + ((at / 3) | 0)];
    if (Math.abs(to[at]) > MAX_COORDINATE.float64)
      throw badCoordinate(name, to[at], MAX_COORDINATE.float64);
  }
}

/** Writes the pose of the other mesh, in the coordinates of the first, to the scratch input. */
export function writeRelativePose(options: MeshPairOptions | undefined): void {
  const otherPose = options?.otherPose;
  readPose(options?.pose, 'pose', ours);
  readPose(otherPose, 'otherPose', theirs);
  relatePoses(ours, theirs, input);
}

/** The pair that a kernel left in the scratch arrays, for a first mesh at `pose`. */
export function describePair(pose: Isometry | undefined): ClosestPair {
  const { ids, distances: found } = scratch;
  const pointAt = (at: number): number[] => {
    const point = [found[at] + 0, found[at + 1] + 0, found[at + 2] + 0];
    return pose ? [...pose.transformPoint(point)] : point;
  };
  return {
    distance: found[0],
    point: pointAt(1),
    otherPoint: pointAt(4),
    id: ids[0],
    otherId: ids[1],
  };
}
