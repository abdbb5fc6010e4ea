import { FANOUT } from '../../../search/leaves/layout.js';
import { AxisMetric } from '../../../search/metrics/axis-metric.js';
import type { Rule } from './arrange.js';
import type { Columns, Run } from './columns.js';

function mean(columns: Columns, { begin, end }: Run, axis: number): number {
  let sum = 0;
  for (let place = begin; place < end; place++) sum += columns.valueAt(place, axis);
  return sum / (end - begin);
}

function majority(columns: Columns, { begin, end }: Run, axis: number): number {
  let leader = 0;
  for (let place = begin, lead = 0; place < end; place++) {
    if (lead === 0) leader = columns.valueAt(place, axis);
    lead += columns.valueAt(place, axis) === leader ? 1 : -1;
  }
  return leader;
}

/** Twin of native/indexes/metric-trees/balls.hpp, which explains it. */
export const balls: Rule = {
  setKeys(columns, run) {
    const { keys, spareKeys } = columns;
    const euclidean = new AxisMetric('euclidean', columns.tree.metric.single, 0);
    columns.pivotOn(run.begin);
    columns.pivotOnFarthest(euclidean, run);
    columns.pivotOnFarthest(euclidean, run);
    spareKeys.set(keys.subarray(run.begin, run.end), run.begin);
    columns.measure(euclidean, run);
    for (let place = run.begin; place < run.end; place++)
      keys[place] = spareKeys[place] - keys[place];
  },

  setPivot(columns, run, at, lane) {
    const middle = columns.tree.metric.name === 'hamming' ? majority : mean;
    for (let axis = 0; axis < columns.pivot.length; axis++)
      columns.pivot[axis] = middle(columns, run, axis);
    columns.storePivot(at, lane);
  },

  setRadii(columns, run, at, lane) {
    const { metric, radii } = columns.tree;
    columns.loadPivot(at, lane);
    radii[at * FANOUT + lane] = metric.toDistance(columns.measure(metric, run).high);
  },
};
