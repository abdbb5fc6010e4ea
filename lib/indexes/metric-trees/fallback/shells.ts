import { FANOUT } from '../../../search/leaves/layout.js';
import type { Rule } from './arrange.js';

/** Twin of native/indexes/metric-trees/shells.hpp, which explains it. */
export const shells: Rule = {
  setKeys(columns, run, at, lane) {
    const { metric } = columns.tree;
    columns.pivotOn(run.begin);
    columns.pivotOnFarthest(metric, run);
    columns.storePivot(at, lane);
    columns.measure(metric, run);
  },

  setRadii(columns, run, at, lane) {
    const { tree } = columns;
    const { metric, radii } = tree;
    for (let vantage = 0; vantage < FANOUT; vantage++) {
      columns.loadPivot(at, vantage);
      const { low, high } = columns.measure(metric, run);
      radii[tree.shellAt(at, vantage, lane)] = metric.toDistance(low);
      radii[tree.shellAt(at, vantage, lane) + FANOUT] = metric.toDistance(high);
    }
  },
};
