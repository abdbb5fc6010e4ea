import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import { HitList } from '../../../core/buffers/hit-list.js';
import { input } from '../../../core/buffers/scratch.js';
import { perBlock } from '../../../core/bytes/sections.js';
import { after, runSteps } from '../../../core/scheduling/jobs.js';
import type { PolygonKernel } from '../kernel.js';
import { Builder } from './build.js';
import { Search } from './search.js';

const open = perBlock((bytes) => new Search(bytes));

const hits = new HitList();

export const polygonFallback: Fallback<PolygonKernel> = {
  group: 'polygons',
  kernel: {
    vouch: cannotVouch,
    build(vertices, [minX, minY, maxX, maxY], groups, growth, _threads, allocate, async) {
      const builder = new Builder(vertices);
      return after(runSteps(builder.build([minX, minY, maxX, maxY], groups, growth), async), () => {
        const { nodes, records } = builder;
        const lists = allocate(nodes.length + records.length);
        lists.offsets.set([0, nodes.length, lists.ids.length]);
        lists.ids.set(nodes.view());
        lists.ids.set(records.view(), nodes.length);
        return lists;
      });
    },
    containing(bytes) {
      hits.clear();
      open(bytes).containing(input[0], input[1], hits);
      return hits.answer();
    },
    locateBatch(bytes, points, features) {
      const search = open(bytes);
      for (let row = 0; row < features.length; row++)
        features[row] = search.locate(points[2 * row], points[2 * row + 1]);
    },
  },
};
