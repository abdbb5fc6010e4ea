import { FANOUT } from '../../../search/leaves/layout.js';
import type { Rule } from './arrange.js';

/** Twin of native/indexes/metric-trees/shells.hpp, which explains it. */
export const shells: Rule = {
  setKeys(rows, run, at, lane) {
    const { metric } = rows.tree;
    rows.pivotOn(run.begin);
    rows.pivotOnFarthest(metric, run);
    rows.storePivot(at, lane);
    rows.measure(metric, run);
  },

  setRadii(rows, run, at, lane) {
    const { tree } = rows;
    const { metric, radii } = tree;
    for (let vantage = 0; vantage < FANOUT; vantage++) {
      rows.loadPivot(at, vantage);
      const { low, high } = rows.measure(metric, run);
      radii[tree.shellAt(at, vantage, lane)] = metric.toDistance(low);
      radii[tree.shellAt(at, vantage, lane) + FANOUT] = metric.toDistance(high);
    }
  },
};
