import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import { HitList } from '../../../core/buffers/hit-list.js';
import { type Answer, input } from '../../../core/buffers/scratch.js';
import type { Earth } from '../../../search/globe/earth.js';
import { onTheMap } from '../antimeridian.js';
import { type FeatureKernel, RUN } from '../kernel.js';
import { type Layout, layoutOf } from '../layout.js';
import { featuresAround } from './containment.js';
import { groundOn } from './ellipsoid.js';
import { MeetingSearch } from './meeting.js';
import { findNearest, type NearLimits } from './nearest.js';
import { type Ground, PLANE, SPHERE } from './projection.js';

const hits = new HitList();

function answerOf(search: () => void): Answer {
  hits.clear();
  search();
  return hits.answer();
}

function stored(layout: Layout, x: number): number {
  return layout.isRound ? onTheMap(x) : x;
}

function pushContaining(bytes: Uint8Array, x: number, y: number, mask?: Uint8Array): void {
  const layout = layoutOf(bytes);
  for (const id of featuresAround(layout, stored(layout, x), y))
    if (mask?.[id] !== 0) hits.push(id);
}

/** `globe` is the ground of geographic blocks. */
function kernelOn(globe: Ground): FeatureKernel {
  const groundOf = (layout: Layout): Ground => (layout.isRound ? globe : PLANE);
  const pushNearest = (bytes: Uint8Array, x: number, y: number, limits: NearLimits): void => {
    const layout = layoutOf(bytes);
    findNearest(layout, groundOf(layout), stored(layout, x), y, limits, hits);
  };
  return {
    nearest: (bytes, k, reach, outline) =>
      answerOf(() => pushNearest(bytes, input[0], input[1], { k, reach, outline })),
    vouch: cannotVouch,
    nearestBatch: (bytes, positions, k, reach, outline, mask, _threads, allocate) =>
      hits.gather(
        positions.length / 2,
        (row) =>
          pushNearest(bytes, positions[2 * row], positions[2 * row + 1], {
            k,
            reach,
            outline,
            mask,
          }),
        allocate,
      ),
    containing: (bytes) => answerOf(() => pushContaining(bytes, input[0], input[1])),
    containingBatch(bytes, positions, mask, counts, _threads, allocate) {
      const fill = (run: number): void => {
        for (let row = run * RUN; row < Math.min(counts.length, (run + 1) * RUN); row++) {
          const before = hits.count;
          pushContaining(bytes, positions[2 * row], positions[2 * row + 1], mask);
          counts[row] = hits.count - before;
        }
      };
      return hits.gather(Math.ceil(counts.length / RUN), fill, allocate);
    },
    meeting(bytes, shape, reach, measured) {
      const layout = layoutOf(bytes);
      const search = new MeetingSearch(layout, layoutOf(shape), groundOf(layout), reach, measured);
      return answerOf(() => search.run(0, hits));
    },
    join(bytes, other, firsts, reach, _threads, allocate) {
      const own = layoutOf(bytes);
      const search = new MeetingSearch(layoutOf(other), own, groundOf(own), reach, false);
      return hits.gather(firsts.length, (row) => search.run(firsts[row], hits), allocate);
    },
  };
}

export const featureFallback: Fallback<FeatureKernel> = {
  group: 'features',
  kernel: kernelOn(SPHERE),
};

/** Measures in metres on an ellipsoid, whatever the backend. */
export function kernelOnEllipsoid(earth: Earth): FeatureKernel {
  return kernelOn(groundOn(earth));
}
