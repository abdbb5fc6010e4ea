import { norm } from '../geometry/arithmetic.js';
import type { Frame } from './frames.js';
import { SHAPE_TABLE } from './layout.js';
import { ballOf, type Solid } from './link-shapes.js';
import { columnsOf, pack } from './packing.js';
import { packWorld } from './parts.js';
import { ballAround } from './scene.js';
import type { Link, Skeleton } from './skeleton.js';

export function describeFrames(
  frames: readonly Frame[],
): Record<'frames' | 'drives' | 'mounts', number[]> {
  return {
    frames: frames.flatMap(({ parent, column, slides }) => [parent, column, +slides]),
    drives: frames.flatMap(({ multiplier, offset, mount }) => [
      multiplier,
      offset,
      norm(mount.translation),
    ]),
    mounts: frames.flatMap(({ mount }) => columnsOf(mount)),
  };
}

/** Without `exact`, a link is its spheres. With it, those that only cover its solids give way to them. */
function solidsIn({ spheres, solids }: Link, exact: boolean): Solid[] {
  if (!exact || solids.length === 0) return spheres.map(ballOf);
  return [...solids, ...spheres.filter(({ cover }) => !cover).map(ballOf)];
}

export function shapeTableOf({ joints, frames, links }: Skeleton, exact: boolean): Uint8Array {
  const solids = links.map((link) => solidsIn(link, exact));
  const { parts, scene, blocks } = packWorld(solids.flat());
  let end = 0;
  return pack(SHAPE_TABLE, {
    columns: [joints.length],
    ...describeFrames(frames),
    links: links.flatMap(({ frame }, at) => [frame, end, (end += solids[at].length)]),
    blocks,
    scene,
    balls: parts.flatMap(ballAround),
  });
}
