// DBSCAN (Ester, Kriegel, Sander and Xu, 1996), without ever listing the neighbours of a point.

import { allocate } from '../../../core/base/arrays.js';
import { checkDistance, checkWhole } from '../../../core/base/checks.js';
import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import type { Cloud } from './cloud.js';
import { Forest } from './forest.js';
import { loop, type Passes } from './passes.js';
import type { ClusterOptions, Clusters } from './types.js';

/** A flag for each id. */
function* findCores(cloud: Cloud, radius: number, minPoints: number): Passes<Uint8Array> {
  const { index, tree } = cloud;
  const cores = allocate(Uint8Array, tree.size);
  if (minPoints === 1 || minPoints > tree.size) return cores.fill(+(minPoints === 1));
  const [surely, possibly] = index.bracket(radius);
  const fewest = yield* cloud.countNear(surely, minPoints);
  const most = surely === possibly ? fewest : yield* cloud.countNear(possibly, minPoints);
  const queryOf = yield* cloud.queries();
  yield loop(tree.size, (id) => {
    const inDoubt = fewest[id] < minPoints && most[id] === minPoints;
    cores[id] = +((inDoubt ? index.countWithin(queryOf(id), radius) : fewest[id]) >= minPoints);
  });
  return cores;
}

function* link(cloud: Cloud, cores: Uint8Array, radius: number): Passes<Forest> {
  const { tree, kernel, batch } = cloud;
  const slots = tree.leafCount * LEAF_SIZE;
  const [parents, groups, summaries] = [slots, slots, tree.lowestIds.length].map((length) =>
    allocate(Uint32Array, length),
  );
  yield cloud.overLeaves(1, ({ begin, end, async }) =>
    kernel.linkCores(batch.bytes, begin, end, radius, cores, parents, groups, summaries, async),
  );
  return new Forest(parents, groups, summaries);
}

/**
 * Adds to the sets that are `sure` the links that are in doubt. Those lie within one `possible` set,
 * and each has an end outside the largest sure part of that, so only such points are asked about.
 */
function* settle(
  cloud: Cloud,
  radius: number,
  slots: Uint32Array,
  sure: Forest,
  possible: Forest,
): Passes {
  const { index, tree } = cloud;
  const [parts, sizes, largest] = [0, 0, 0].map(() => allocate(Uint32Array, tree.size));
  yield loop(tree.size, (slot) => {
    const [part, whole] = [(parts[slot] = sure.rootOf(slot)), possible.rootOf(slot)];
    if (++sizes[part] > sizes[largest[whole]] || slot === whole) largest[whole] = part;
  });
  const queryOf = yield* cloud.queries();
  const ask = (id: number): void => {
    const slot = slots[id];
    if (parts[slot] === largest[possible.rootOf(slot)]) return;
    const { count, ids } = index.within(queryOf(id), radius);
    for (let i = 0; i < count; i++)
      if (sure.groups[slots[ids[i]]] !== 0) sure.unite(slot, slots[ids[i]]);
  };
  yield loop(tree.size, ask, 64);
}

export function* clusters(
  cloud: Cloud,
  radius: number,
  { minPoints = 1 }: ClusterOptions = {},
): Passes<Clusters> {
  const { index, tree } = cloud;
  const [surely, possibly] = index.bracket(checkDistance(radius, 'radius'));
  const cores = yield* findCores(cloud, radius, checkWhole(minPoints, 'minPoints', 1, Infinity));
  const slots = allocate(Uint32Array, tree.size);
  yield loop(tree.size, (slot) => (slots[tree.ids[tree.idAt(slot)]] = slot));
  const forest = yield* link(cloud, cores, surely);
  if (surely !== possibly)
    yield* settle(cloud, radius, slots, forest, yield* link(cloud, cores, possibly));

  const labels = allocate(Int32Array, tree.size).fill(-1);
  let count = 0;
  yield loop(tree.size, (id) => {
    if (cores[id] === 0) return;
    const root = tree.ids[tree.idAt(forest.rootOf(slots[id]))];
    if (labels[root] < 0) labels[root] = count++;
    labels[id] = labels[root];
  });
  if (minPoints === 1 || count === 0) return { labels, count };
  yield* cloud.searchEach(
    1,
    { maxDistance: index.space.toKernelRadius(radius), mask: cores },
    (id, ids, _distances, start, end) => (labels[id] = start < end ? labels[ids[start]] : -1),
    (id) => cores[id] === 0,
  );
  return { labels, count };
}
