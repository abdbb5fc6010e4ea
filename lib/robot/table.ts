import type { Floats } from '../core/base/arrays.js';
import { floatsFor } from '../core/bytes/sections.js';
import { addScaled, filled, norm, subtract } from '../geometry/arithmetic.js';
import type { LinkSphere } from './model.js';
import { columnsOf, pack, Packed } from './packing.js';
import type { LinkPair } from './pairs.js';
import { commonFrame, type Frame, type Link, type Skeleton } from './skeleton.js';

/** The most that kernels take in a group. A link with more has several. */
const GROUP_SPHERES = 32;

/**
 * A robot as kernels read it, twin of native/robot/table.hpp. A group is a run of one link's
 * spheres, under one bound. Each comment lists the numbers of one record.
 */
export class RobotTable {
  /** The values in a configuration. */
  readonly columns: number;
  readonly single: boolean;
  /** Rounding changes no gap by more than this, plus the next for each length that joints slide. */
  readonly rounding: number;
  readonly roundingPerLength: number;
  /** For each frame: its parent, its column, and 1 if it slides. */
  readonly frames: Uint32Array;
  /** For each frame: its multiplier, its offset, and the distance of its mount from its parent. */
  readonly drives: Float64Array;
  /** For each frame: the columns of its mount. */
  readonly mounts: Floats;
  /** For each group: its frame, its first sphere, and the end of its spheres. */
  readonly groups: Uint32Array;
  /** For each group: how far its centres lie from the axis of its frame, and from the origin. */
  readonly levers: Float64Array;
  /** For each group, and for each sphere: x, y and z in the frame, and the radius. */
  readonly bounds: Floats;
  readonly spheres: Floats;
  /** Not rounded. */
  readonly radii: Float64Array;
  /** For each pair of groups to test: the two, and the last frame that carries both. */
  readonly pairs: Uint32Array;
  /**
   * For each pair with a group in that frame: the levers of that group about the first joint on the
   * way to the other. For any other pair, Infinity twice.
   */
  readonly pairLevers: Float64Array;

  constructor(bytes: Uint8Array) {
    const packed = new Packed(bytes);
    const settings = packed.next(Uint32Array);
    this.columns = settings[0];
    this.single = settings[1] === 1;
    [this.rounding, this.roundingPerLength] = packed.next(Float64Array);
    const type = floatsFor(this.single ? 'float32' : 'float64');
    this.frames = packed.next(Uint32Array);
    this.drives = packed.next(Float64Array);
    this.mounts = packed.next(type);
    this.groups = packed.next(Uint32Array);
    this.levers = packed.next(Float64Array);
    this.bounds = packed.next(type);
    this.spheres = packed.next(type);
    this.radii = packed.next(Float64Array);
    this.pairs = packed.next(Uint32Array);
    this.pairLevers = packed.next(Float64Array);
  }
}

interface Group {
  readonly link: number;
  readonly frame: number;
  readonly first: number;
  readonly spheres: readonly LinkSphere[];
}

const greatest = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

function groupsOf(links: readonly Link[]): Group[] {
  const groups: Group[] = [];
  let first = 0;
  links.forEach(({ frame, spheres }, link) => {
    const size = Math.ceil(spheres.length / Math.ceil(spheres.length / GROUP_SPHERES));
    for (let at = 0; at < spheres.length; at += size)
      groups.push({ link, frame, first: first + at, spheres: spheres.slice(at, at + size) });
    first += spheres.length;
  });
  return groups;
}

/** Nearly the least sphere around some, by the steps of Bădoiu and Clarkson (SODA 2003). */
function boundOf(spheres: readonly LinkSphere[]): number[] {
  let { center } = spheres[0];
  for (let step = 1; ; step++) {
    const reaches = spheres.map((sphere) => norm(subtract(sphere.center, center)) + sphere.radius);
    const radius = greatest(reaches);
    if (step === 48) return [...center, radius];
    const way = subtract(spheres[reaches.indexOf(radius)].center, center);
    center = addScaled(center, way, Math.min(1, radius / (step + 1) / norm(way)));
  }
}

/** Each joint of a chain turns all beyond it by a few roundings, and both spheres of a pair may be off. */
function roundingOf({ frames, links }: Skeleton, single: boolean): [number, number] {
  const [depths, lengths] = [[0], [0]];
  for (const { parent, mount } of frames.slice(1)) {
    depths.push(depths[parent] + 1);
    lengths.push(lengths[parent] + norm(mount.translation));
  }
  const reach = greatest(
    links.flatMap(({ frame, spheres }) =>
      spheres.map(({ center, radius }) => lengths[frame] + norm(center) + radius),
    ),
  );
  const error = 2 * (greatest(depths) + 2) * (single ? 2 ** -23 : 2 ** -50);
  return [error * (4 * reach + norm(frames[0].mount.translation)), 4 * error];
}

/** How far points lie from the z axis, and from the origin. */
const leversOf = (points: readonly (readonly number[])[]): number[] =>
  [2, 3].map((axes) => greatest(points.map((point) => norm(point.slice(0, axes)))));

function pairLeversOf(frames: readonly Frame[], a: Group, b: Group): number[] {
  const [inner, outer] = a.frame < b.frame ? [a, b] : [b, a];
  let first = outer.frame;
  while (frames[first].parent > inner.frame) first = frames[first].parent;
  const { parent, mount } = frames[first];
  if (first === 0 || parent !== inner.frame) return [Infinity, Infinity];
  return leversOf(inner.spheres.map(({ center }) => mount.inverseTransformPoint(center)));
}

export function tableOf(
  skeleton: Skeleton,
  pairs: readonly LinkPair[],
  single: boolean,
): Uint8Array {
  const { joints, frames, links } = skeleton;
  const floats = (values: number[]): Floats => (single ? Float32Array : Float64Array).from(values);
  const groups = groupsOf(links);
  const spheres = links.flatMap((link) => link.spheres);
  const rows = spheres.map(({ center, radius }) => [...center, radius]);
  const columns = [0, 1, 2, 3].flatMap((column) => rows.map((row) => row[column]));
  const groupsByLink = links.map((): number[] => []);
  groups.forEach(({ link }, group) => groupsByLink[link].push(group));
  const groupPairs = pairs.flatMap(([a, b]) => {
    const common = commonFrame(frames, links[a].frame, links[b].frame);
    return groupsByLink[a].flatMap((one) => groupsByLink[b].map((other) => [one, other, common]));
  });
  return pack([
    Uint32Array.of(joints.length, +single),
    Float64Array.from(roundingOf(skeleton, single)),
    Uint32Array.from(frames.flatMap(({ parent, column, slides }) => [parent, column, +slides])),
    Float64Array.from(
      frames.flatMap(({ multiplier, offset, mount }) => [
        multiplier,
        offset,
        norm(mount.translation),
      ]),
    ),
    floats(frames.flatMap(({ mount }) => columnsOf(mount))),
    Uint32Array.from(
      groups.flatMap(({ frame, first, spheres }) => [frame, first, first + spheres.length]),
    ),
    Float64Array.from(
      groups.flatMap(({ spheres }) => leversOf(spheres.map(({ center }) => center))),
    ),
    floats(groups.flatMap((group) => boundOf(group.spheres))),
    floats(rows.flat()),
    Float64Array.from(spheres, ({ radius }) => radius),
    Uint32Array.from(groupPairs.flat()),
    Float64Array.from(groupPairs.flatMap(([a, b]) => pairLeversOf(frames, groups[a], groups[b]))),
    // For native kernels alone: the spheres by column, and room to read a vector past them.
    floats(columns.concat(filled(8, 0))),
  ]);
}
