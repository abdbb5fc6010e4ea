// The nearest point of a cloud, twin of native/indexes/collision/nearest.hpp.

import type { Floats } from '../../../core/base/arrays.js';
import { readHeader } from '../../../core/bytes/header.js';
import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import { CaptLayout } from '../capt-layout.js';
import { OCTET } from '../fields.js';
import { VoxelLayout } from '../voxel-layout.js';
import { CaptSearch } from './capt-search.js';
import type { Sphere } from './sphere.js';
import { VoxelSearch } from './voxel-search.js';

export interface NearestPoint {
  readonly distance: number;
  readonly point: number[];
  /** The query, as the cloud's precision has it. */
  readonly center: Float64Array;
}

/** One sphere at a time against a 3-D `Capt` or `VoxelTable`. */
export interface CloudSearch {
  readonly pointRadius: number;
  collides(center: ArrayLike<number>, radius: number): boolean;
  /** Among the points that such a sphere touches; of equals, the first by x, y and then z. */
  nearest(center: ArrayLike<number>, radius: number): NearestPoint | undefined;
  /** Offers every point that such a sphere touches, and perhaps some others. */
  forEachRunNear(center: ArrayLike<number>, radius: number, offer: Offer): void;
}

/** Offers a run of points, whose axes lie `stride` apart. */
type Offer = (points: Floats, begin: number, end: number, stride: number) => void;

function offerNear(layout: CaptLayout | VoxelLayout, sphere: Sphere, offer: Offer): void {
  if (layout instanceof CaptLayout) {
    const { tree } = layout;
    layout.anyLeaf(sphere, (leaf) => {
      const first = tree.pointsAt(leaf);
      offer(tree.points, first, first + tree.leafLength(leaf), LEAF_SIZE);
      return false;
    });
    return;
  }
  const { starts, boxes, points, stride } = layout;
  for (let voxel = 0; voxel < starts.length - 1; voxel++) {
    if (sphere.mayTouch(boxes, layout.boxAt(voxel), OCTET, 2 * OCTET))
      offer(points, starts[voxel], Math.min(starts[voxel + 1], stride), stride);
  }
}

const comesFirst = (a: number[], b: number[]): boolean =>
  (a[0] - b[0] || a[1] - b[1] || a[2] - b[2]) < 0;

export function openCloud(bytes: Uint8Array): CloudSearch {
  const layout = readHeader(bytes).kind === 'Capt' ? CaptLayout.of(bytes) : VoxelLayout.of(bytes);
  const search = layout instanceof CaptLayout ? new CaptSearch(layout) : new VoxelSearch(layout);
  const { sphere } = search;
  return {
    pointRadius: layout.fields.pointRadius,
    collides(center, radius) {
      sphere.moveTo(center, 0, radius);
      return search.collides();
    },
    forEachRunNear(center, radius, offer) {
      sphere.moveTo(center, 0, radius);
      offerNear(layout, sphere, offer);
    },
    nearest(center, radius) {
      sphere.moveTo(center, 0, radius);
      let best: number[] | undefined;
      offerNear(layout, sphere, (points, begin, end, stride) => {
        for (let at = begin; at < end; at++) {
          const distance = sphere.distanceTo(points, at, stride);
          if (!(distance <= sphere.reach)) continue;
          const point = [points[at], points[at + stride], points[at + 2 * stride]];
          if (!best || distance < sphere.reach || comesFirst(point, best)) best = point;
          sphere.setReach(distance);
        }
      });
      return best && { distance: sphere.reach, point: best, center: sphere.center };
    },
  };
}
