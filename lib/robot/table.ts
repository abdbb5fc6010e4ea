import { addScaled, filled, norm, subtract } from '../geometry/arithmetic.js';
import { commonFrame, type Frame } from './frames.js';
import { robotLayout } from './layout.js';
import type { LinkSphere } from './model.js';
import { pack } from './packing.js';
import type { LinkPair } from './pairs.js';
import { describeFrames } from './shape-table.js';
import type { Link, Skeleton } from './skeleton.js';

/** The most that kernels take in a group. A link with more has several. */
const GROUP_SPHERES = 32;

interface Group {
  readonly link: number;
  readonly frame: number;
  readonly first: number;
  readonly spheres: readonly LinkSphere[];
  /** Holds every point whose travel counts: the centres, or the whole link if its shapes decide. */
  readonly sweeps: readonly LinkSphere[];
}

const greatest = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

function groupsOf(links: readonly Link[], exact: boolean): Group[] {
  const groups: Group[] = [];
  let first = 0;
  links.forEach(({ frame, spheres }, link) => {
    const size = Math.ceil(spheres.length / Math.ceil(spheres.length / GROUP_SPHERES));
    for (let at = 0; at < spheres.length; at += size) {
      const own = spheres.slice(at, at + size);
      const sweeps = exact ? spheres : own.map(({ center }) => ({ center, radius: 0 }));
      groups.push({ link, frame, first: first + at, spheres: own, sweeps });
    }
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

/** How far spheres reach from the z axis, and from the origin. */
const leversOf = (spheres: readonly LinkSphere[]): number[] =>
  [2, 3].map((axes) =>
    greatest(spheres.map(({ center, radius }) => norm(center.slice(0, axes)) + radius)),
  );

function pairLeversOf(frames: readonly Frame[], a: Group, b: Group): number[] {
  const [inner, outer] = a.frame < b.frame ? [a, b] : [b, a];
  let first = outer.frame;
  while (frames[first].parent > inner.frame) first = frames[first].parent;
  const { parent, mount } = frames[first];
  if (first === 0 || parent !== inner.frame) return [Infinity, Infinity];
  return leversOf(
    inner.sweeps.map(({ center, radius }) => ({
      center: mount.inverseTransformPoint(center),
      radius,
    })),
  );
}

/** `shapes` is given if they decide. */
export function tableOf(
  skeleton: Skeleton,
  pairs: readonly LinkPair[],
  single: boolean,
  shapes: Uint8Array | undefined,
): Uint8Array {
  const { joints, frames, links } = skeleton;
  const groups = groupsOf(links, shapes !== undefined);
  const spheres = links.flatMap((link) => link.spheres);
  const rows = spheres.map(({ center, radius }) => [...center, radius]);
  const columns = [0, 1, 2, 3].flatMap((column) => rows.map((row) => row[column]));
  const groupsByLink = links.map((): number[] => []);
  groups.forEach(({ link }, group) => groupsByLink[link].push(group));
  const groupPairs = pairs.flatMap(([a, b]) => {
    const common = commonFrame(frames, links[a].frame, links[b].frame);
    return groupsByLink[a].flatMap((one) => groupsByLink[b].map((other) => [one, other, common]));
  });
  return pack(robotLayout(single), {
    settings: [joints.length, +single],
    rounding: roundingOf(skeleton, single),
    ...describeFrames(frames),
    groups: groups.flatMap(({ frame, first, spheres }) => [frame, first, first + spheres.length]),
    groupLinks: groups.map(({ link }) => link),
    levers: groups.flatMap(({ sweeps }) => leversOf(sweeps)),
    bounds: groups.flatMap((group) => boundOf(group.spheres)),
    spheres: rows.flat(),
    radii: spheres.map(({ radius }) => radius),
    pairs: groupPairs.flat(),
    pairLevers: groupPairs.flatMap(([a, b]) => pairLeversOf(frames, groups[a], groups[b])),
    sphereColumns: columns.concat(filled(8, 0)),
    shapes: shapes ?? [],
  });
}
