import { checkWhole } from '../../../core/base/checks.js';
import { typeError } from '../../../core/base/errors.js';
import { MAX_COORDINATE } from '../../../core/base/limits.js';
import { input } from '../../../core/buffers/scratch.js';
import { writePoint } from '../../../core/input/query.js';
import { periodsOf } from '../../../search/metrics/weighted.js';
import type { Cloud } from './cloud.js';
import type { Passes } from './passes.js';
import { planeFitter } from './plane-fit.js';
import type { NormalOptions } from './types.js';

export function* normals(
  cloud: Cloud,
  dimensions: number,
  { k: wanted = 20, viewpoint = [0, 0, 0], out }: NormalOptions = {},
): Passes<Float64Array> {
  const { index, tree, kernel, batch } = cloud;
  if (dimensions !== 3 && dimensions !== 0)
    throw typeError(
      'ERR_UNSUPPORTED',
      `normals need 3 dimensions, and this tree has ${dimensions}`,
    );
  const k = Math.min(checkWhole(wanted, 'k', 3, Infinity), tree.size || 1);
  writePoint(viewpoint, 'viewpoint', 3, MAX_COORDINATE.float64);
  const eye = input.slice(0, 3);
  const found = batch.output(Float64Array, 3 * tree.size, out, 'out');
  const points = yield* cloud.points();
  const periods = periodsOf(tree.axisTable);
  if (index.refined || periods.some((period) => period > 0)) {
    yield* cloud.searchEach(k, { maxDistance: Infinity }, planeFitter(points, eye, found, periods));
  } else {
    yield cloud.overLeaves(2 + k / 8, ({ begin, end, threads, async }) =>
      kernel.fitNormals(batch.bytes, begin, end, threads, k, points, eye, found, async),
    );
  }
  return batch.result(found);
}
