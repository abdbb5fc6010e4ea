import { FANOUT } from '../../../search/leaves/layout.js';
import { AxisMetric } from '../../../search/metrics/axis-metric.js';
import type { Rule } from './arrange.js';
import type { Rows, Run } from './columns.js';

function mean(rows: Rows, { begin, end }: Run, axis: number): number {
  let sum = 0;
  for (let place = begin; place < end; place++) sum += rows.valueAt(place, axis);
  return sum / (end - begin);
}

function majority(rows: Rows, { begin, end }: Run, axis: number): number {
  let leader = 0;
  for (let place = begin, lead = 0; place < end; place++) {
    if (lead === 0) leader = rows.valueAt(place, axis);
    lead += rows.valueAt(place, axis) === leader ? 1 : -1;
  }
  return leader;
}

/** Twin of native/indexes/metric-trees/balls.hpp, which explains it. */
export const balls: Rule = {
  setKeys(rows, run) {
    const { keys, spareKeys } = rows;
    const euclidean = new AxisMetric('euclidean', rows.tree.metric.single, 0);
    rows.pivotOn(run.begin);
    rows.pivotOnFarthest(euclidean, run);
    rows.pivotOnFarthest(euclidean, run);
    spareKeys.set(keys.subarray(run.begin, run.end), run.begin);
    rows.measure(euclidean, run);
    for (let place = run.begin; place < run.end; place++)
      keys[place] = spareKeys[place] - keys[place];
  },

  setPivot(rows, run, at, lane) {
    const middle = rows.tree.metric.name === 'hamming' ? majority : mean;
    for (let axis = 0; axis < rows.pivot.length; axis++) rows.pivot[axis] = middle(rows, run, axis);
    rows.storePivot(at, lane);
  },

  setRadii(rows, run, at, lane) {
    const { metric, radii } = rows.tree;
    rows.loadPivot(at, lane);
    radii[at * FANOUT + lane] = metric.toDistance(rows.measure(metric, run).high);
  },
};
