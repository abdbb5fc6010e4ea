import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import { HitList } from '../../../core/buffers/hit-list.js';
import { input } from '../../../core/buffers/scratch.js';
import { onTheMap } from '../antimeridian.js';
import { type FeatureKernel, RUN } from '../kernel.js';
import { layoutOf } from '../layout.js';
import { featuresAround } from './containment.js';

const hits = new HitList();

function pushContaining(bytes: Uint8Array, x: number, y: number, mask?: Uint8Array): void {
  const layout = layoutOf(bytes);
  for (const id of featuresAround(layout, layout.isRound ? onTheMap(x) : x, y))
    if (mask?.[id] !== 0) hits.push(id);
}

export const featureFallback: Fallback<FeatureKernel> = {
  group: 'features',
  kernel: {
    vouch: cannotVouch,
    containing(bytes) {
      hits.clear();
      pushContaining(bytes, input[0], input[1]);
      return hits.answer();
    },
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
  },
};
