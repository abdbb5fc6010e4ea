import type { Fallback } from '../../../../core/backend/kernel.js';
import type { Coordinates } from '../../../../core/base/arrays.js';
import { HitList } from '../../../../core/buffers/hit-list.js';
import { type Answer, input } from '../../../../core/buffers/scratch.js';
import { onTheMap } from '../../antimeridian.js';
import { type Layout, layoutOf } from '../../layout.js';
import { type AllocateColumns, type Columns, Detail, type DistanceKernel } from '../kernel.js';
import type { Ground } from './bounds.js';
import { Locator } from './locator.js';
import { searchFromPoint } from './point-search.js';
import { QueryShape } from './query-shape.js';
import type { Hit, Limits } from './ranking.js';
import { answerOf, columnsOf, describeFromPoint, describeFromShape } from './results.js';
import { searchFromShape } from './shape-search.js';
import { searchSnaps } from './snap-search.js';

type Search = (layout: Layout, x: number, y: number, limits: Limits) => Hit[];

const pairs = new HitList();

function groundOf(bytes: Uint8Array, ellipsoid: boolean): Ground {
  return !layoutOf(bytes).isRound ? 'plane' : ellipsoid ? 'ellipsoid' : 'sphere';
}

const nearestTo =
  (outline: boolean): Search =>
  (layout, x, y, limits) =>
    searchFromPoint(layout, x, y, limits, outline);

function answerPosition(
  bytes: Uint8Array,
  search: Search,
  limits: Limits,
  located: boolean,
  memo: Float64Array,
): Answer {
  const layout = layoutOf(bytes);
  const [x, y] = [input[0], input[1]];
  const hits = search(layout, layout.isRound ? onTheMap(x) : x, y, limits);
  return answerOf(hits, located, () =>
    describeFromPoint(new Locator(layout, limits.ground, memo), hits, x, y),
  );
}

function answerPositions(
  bytes: Uint8Array,
  positions: Coordinates,
  search: Search,
  limits: Limits,
  memo: Float64Array,
  allocate: AllocateColumns,
): Columns {
  const layout = layoutOf(bytes);
  const locator = new Locator(layout, limits.ground, memo);
  const describe = (row: number): void => {
    const [x, y] = [positions[2 * row], positions[2 * row + 1]];
    if (Number.isNaN(x)) return;
    describeFromPoint(locator, search(layout, layout.isRound ? onTheMap(x) : x, y, limits), x, y);
  };
  return columnsOf(positions.length / 2, describe, allocate);
}

export const distanceFallback: Fallback<DistanceKernel> = {
  group: 'distances',
  kernel: {
    nearest(bytes, ellipsoid, k, reach, outline, located, memo, revision) {
      const limits = { ground: groundOf(bytes, ellipsoid), k, reach, memo, revision };
      return answerPosition(bytes, nearestTo(outline), limits, located, memo);
    },
    snap(bytes, ellipsoid, reach, memo) {
      const limits = { ground: groundOf(bytes, ellipsoid), k: Infinity, reach };
      return answerPosition(bytes, searchSnaps, limits, true, memo);
    },
    nearestToShape(bytes, shape, ellipsoid, k, reach, detail, memo, revision) {
      const [layout, ground] = [layoutOf(bytes), groundOf(bytes, ellipsoid)];
      const query = new QueryShape(layoutOf(shape), 0, ground);
      const hits = searchFromShape(layout, query, { ground, k, reach, memo, revision }, detail);
      return answerOf(hits, detail === Detail.places, () =>
        describeFromShape(new Locator(layout, ground, memo), hits, query, ground),
      );
    },
    nearestBatch(
      bytes,
      positions,
      ellipsoid,
      k,
      reach,
      outline,
      mask,
      memo,
      revision,
      _,
      allocate,
    ) {
      const limits = { ground: groundOf(bytes, ellipsoid), k, reach, mask, memo, revision };
      return answerPositions(bytes, positions, nearestTo(outline), limits, memo, allocate);
    },
    snapBatch(bytes, positions, ellipsoid, reach, mask, memo, _threads, allocate) {
      const limits = { ground: groundOf(bytes, ellipsoid), k: Infinity, reach, mask };
      return answerPositions(bytes, positions, searchSnaps, limits, memo, allocate);
    },
    nearestToShapes(bytes, shapes, firsts, ellipsoid, k, reach, mask, memo, revision, _, allocate) {
      const [layout, ground] = [layoutOf(bytes), groundOf(bytes, ellipsoid)];
      const locator = new Locator(layout, ground, memo);
      const describe = (row: number): void => {
        const query = new QueryShape(layoutOf(shapes), firsts[row], ground);
        const hits = searchFromShape(
          layout,
          query,
          { ground, k, reach, mask, memo, revision },
          Detail.places,
        );
        describeFromShape(locator, hits, query, ground);
      };
      return columnsOf(firsts.length, describe, allocate);
    },
    join(bytes, other, firsts, ellipsoid, reach, _threads, allocate) {
      const limits = { ground: groundOf(bytes, ellipsoid), k: Infinity, reach };
      const search = (row: number): void => {
        const query = new QueryShape(layoutOf(bytes), firsts[row], limits.ground);
        for (const { id } of searchFromShape(layoutOf(other), query, limits, Detail.id))
          pairs.push(id);
      };
      return pairs.gather(firsts.length, search, allocate);
    },
  },
};
