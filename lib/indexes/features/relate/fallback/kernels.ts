import type { Fallback } from '../../../../core/backend/kernel.js';
import { HitList } from '../../../../core/buffers/hit-list.js';
import { layoutOf } from '../../layout.js';
import type { RelateKernel } from '../kernel.js';
import { Heights } from './heights.js';
import { Feature } from './operand.js';
import { overlapOf } from './overlap.js';
import { RelationSearch } from './search.js';

const hits = new HitList();

export const relateFallback: Fallback<RelateKernel> = {
  group: 'relate',
  kernel: {
    related(bytes, shape, predicate) {
      hits.clear();
      new RelationSearch(layoutOf(bytes), predicate).run(new Feature(layoutOf(shape), 0), hits);
      return hits.answer();
    },
    relatedBatch(bytes, shapes, firsts, predicate, mask, _threads, allocate) {
      const search = new RelationSearch(layoutOf(bytes), predicate, mask);
      const asking = layoutOf(shapes);
      const fill = (row: number): void => search.run(new Feature(asking, firsts[row]), hits);
      return hits.gather(firsts.length, fill, allocate);
    },
    overlapAreas(bytes, other, firsts, radius, eccentricity, areas) {
      const [own, theirs] = [layoutOf(bytes), layoutOf(other)];
      const heights = new Heights(radius, eccentricity);
      for (let row = 0; row < areas.length; row++) {
        const [a, b] = [firsts[2 * row], firsts[2 * row + 1]];
        areas[row] = overlapOf(new Feature(own, a), new Feature(theirs, b), heights);
      }
    },
  },
};
