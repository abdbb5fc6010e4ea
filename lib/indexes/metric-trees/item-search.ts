import type { Hits } from '../../core/buffers/scratch.js';
import { Collector } from '../../search/neighbors/collector.js';
import type { CheckedProximity } from './checked-proximity.js';
import type { ItemNode } from './item-nodes.js';

/** A rounded distance obeys the triangle inequality only nearly. This allows even for float32. */
const SAFE = 1 - 1e-5;

/** The least distance to an item of `child`, from a query at `distance` from its parent. */
function gapTo<T>(child: ItemNode<T> | undefined, distance: number): number {
  return child === undefined
    ? Infinity
    : Math.max(distance * SAFE - child.outer, child.inner * SAFE - distance);
}

/** One query among items. It shares no memory, since a callback may start another. */
export class ItemSearch<T> {
  private readonly collector = new Collector();
  /** As a true distance. */
  private reach: number;

  /** A `k` of 0 finds all within the radius. */
  constructor(
    private readonly metric: CheckedProximity<T>,
    private readonly query: T,
    private readonly k: number,
    private readonly radius: number,
    private readonly epsilon: number,
  ) {
    this.reach = radius;
    this.collector.open(k, metric.toKey(radius / SAFE), 1, false, undefined);
  }

  run(root: ItemNode<T> | undefined, sorted: boolean): Hits {
    const { collector, metric } = this;
    if (root !== undefined) this.visit(root);
    if (sorted) collector.sort();
    const { distances, count } = collector.hits;
    for (let i = 0; i < count; i++) distances[i] = metric.toDistance(distances[i]);
    return collector.hits;
  }

  /** Whether the cheap bound puts a node and all below it out of reach. */
  private isRuledOut({ item, near, far }: ItemNode<T>): boolean {
    const least = this.metric.lowerBound(this.query, item);
    if (near === undefined && far === undefined)
      return least - Math.abs(least) * (1 - SAFE) > this.reach;
    return (
      this.reach >= 0 && least * SAFE - Math.max(near?.outer ?? 0, far?.outer ?? 0) > this.reach
    );
  }

  private offer(key: number, id: number): void {
    const { collector, metric } = this;
    if (this.radius !== Infinity && metric.toDistance(key) > this.radius) return;
    collector.offer(key, id);
    if (collector.hits.count === this.k) {
      const worst = metric.toDistance(collector.worstKey);
      this.reach = worst > 0 && worst < Infinity ? worst / (1 + this.epsilon) : worst;
    }
  }

  private visit(node: ItemNode<T>): void {
    const { metric } = this;
    if (metric.hasLowerBound && this.isRuledOut(node)) return;
    const key = metric.key(this.query, node.item);
    if (key <= this.collector.worstKey) this.offer(key, node.id);
    const { near, far } = node;
    if (near === undefined && far === undefined) return;
    const distance = metric.toDistance(key);
    const nearFirst = gapTo(near, distance) <= gapTo(far, distance);
    this.visitChild(nearFirst ? near : far, key, distance);
    this.visitChild(nearFirst ? far : near, key, distance);
  }

  private visitChild(child: ItemNode<T> | undefined, key: number, distance: number): void {
    if (child === undefined) return;
    // The triangle inequality says nothing about negative distances.
    const signed = this.reach < 0 || distance < 0 || child.inner < 0;
    if (!signed && gapTo(child, distance) > this.reach) return;
    // Copies of the vantage point are as far as it is, so their ids decide.
    const copies = child.outer === 0 && this.metric.isMetric;
    if (copies && this.collector.rejects(key, child.lowestId)) return;
    this.visit(child);
  }
}
