import type { Header } from '../../core/bytes/header.js';
import { AxisMetric } from './axis-metric.js';
import { differences } from './differences.js';
import { type IntegerNorm, MARGIN } from './integer-norm.js';
import { validateMetric } from './options.js';
import { adjacent } from './threshold.js';

/**
 * A metric over integers whose keys compare exactly with that of one reference item: `tie` for just
 * the items that are as far, and on the right side of it for all others. A search up to `tie` can
 * therefore pass over a mass of equal items by their ids, as it does where nothing is rounded.
 */
export class TieBreaker extends AxisMetric {
  /** Traversals have loops of their own for a `squared` metric, which would bypass `key`. */
  override readonly squared = false;
  readonly tie: number;
  private readonly rounded: AxisMetric;
  private readonly reference: bigint;
  /** Equal items come in runs, so the last comparison is kept. */
  private readonly compared: Float64Array;
  private order = 0;

  /** `gaps` are the differences between the query and the reference item. */
  constructor(
    header: Header,
    private readonly norm: IntegerNorm,
    gaps: Float64Array,
  ) {
    super(validateMetric(header), false, header.metricParameter ?? 0);
    this.rounded = new AxisMetric(this.name, false, header.metricParameter ?? 0);
    this.compared = gaps;
    this.reference = norm.keyOfGaps(gaps);
    differences.set(gaps);
    this.tie = this.rounded.key(gaps.length, Infinity);
  }

  override key(count: number, limit: number): number {
    const { tie, compared } = this;
    const key = this.rounded.key(count, limit * (1 + 2 * MARGIN));
    if (!(Math.abs(key - tie) <= tie * MARGIN)) return key;
    let same = true;
    for (let axis = 0; axis < count; axis++) {
      same &&= compared[axis] === differences[axis];
      compared[axis] = differences[axis];
    }
    if (!same) this.order = Number(this.norm.keyOfGaps(compared) - this.reference);
    if (this.order === 0) return tie;
    return this.order < 0
      ? Math.min(key, adjacent(tie, -1, false))
      : Math.max(key, adjacent(tie, 1, false));
  }

  override toDistance(key: number): number {
    return this.rounded.toDistance(key);
  }

  override toKey(distance: number): number {
    return this.rounded.toKey(distance);
  }
}
