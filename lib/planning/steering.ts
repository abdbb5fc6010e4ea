import { MAX_MAGNITUDE } from '../robot/tree.js';
import { type JointSpace, TURN, turnsIn } from './joint-space.js';
import { LANES } from './motions.js';
import type { Random } from './random.js';
import { Sampler } from './sampler.js';
import type { Node, Tree } from './trees.js';
import { Withdrawal } from './withdrawal.js';

/** The longest extension as a share of the space's diagonal, and the longest withdrawal as one of the reach. */
const RANGE = 0.15;
const WITHDRAWAL_RANGE = 1.35;
/** An extension is shorter than that by up to this share. */
const JITTER = 0.45;
/** An arm tries one extension towards a sample, and then some withdrawals, from each node. */
const TRIES_PER_NODE = 4;
/** The most by which a sample is moved outwards, where joints have no limits. */
const MOST_SPREAD = 1024;

/** Shared, since a new typed array costs as much as a check, and no search pauses within `propose`. */
let changes = [new Float64Array(0), new Float64Array(0)];

/** Chooses where a tree tries to grow. */
export class Steering {
  /** The longest extension, in the weighted metric. */
  readonly range: number;

  private readonly sampler: Sampler;
  private readonly withdrawals: Withdrawal[];
  /** The joints that neither wrap nor have limits, each with the middle of its samples. */
  private readonly unbounded: [joint: number, middle: number][] = [];
  private readonly sample: number[];
  private readonly towards: Float64Array;
  private readonly back: Float64Array;
  /** That of the last sample. */
  private spread = 1;

  /** Where a joint has no limits, most samples lie about the `start` and the `goal`. */
  constructor(
    private readonly space: JointSpace,
    start: readonly number[],
    goal: readonly number[],
    private readonly random: Random,
  ) {
    const low = space.min.slice();
    const high = space.max.slice();
    for (const joint of space.wrapping) [low[joint], high[joint]] = [-Math.PI, Math.PI];
    for (let joint = 0; joint < space.width; joint++) {
      if (high[joint] - low[joint] < Infinity) continue;
      const middle = (start[joint] + goal[joint]) / 2;
      const room = (Math.sqrt(space.squaredGap(start, goal)) + space.reach) / space.weights[joint];
      low[joint] = Math.max(low[joint], middle - room);
      high[joint] = Math.min(high[joint], middle + room);
      this.unbounded.push([joint, middle]);
    }
    this.range = RANGE * Math.sqrt(space.squaredLength(low, high));
    this.sampler = new Sampler(low, high, random);
    this.withdrawals = Withdrawal.allOf(space);
    this.sample = low.slice();
    if (changes[0].length !== space.width)
      changes = changes.map(() => new Float64Array(space.width));
    this.towards = changes[0];
    this.back = changes[1];
  }

  /** Writes `LANES` configurations, and for each the node that it might be joined to. */
  propose(tree: Tree, rows: Float64Array, parents: Node[]): void {
    const { space, random, towards, back, withdrawals } = this;
    const tries = withdrawals.length > 0 ? TRIES_PER_NODE : 1;
    for (let first = 0; first < LANES; first += tries) {
      const node = (parents[first] = this.aim(tree));
      const away = this.sizeOf(towards);
      this.write(
        node.q,
        towards,
        Math.min(1, this.lengthIn(tree, this.range * this.spread) / away),
        rows,
        first,
      );
      if (tries === 1) continue;
      const withdrawal = withdrawals[random.below(withdrawals.length)];
      const range = Math.min(this.range, WITHDRAWAL_RANGE * space.reach);
      for (let row = first + 1; row < first + tries; row++) {
        withdrawal.draw(node.q, random, back);
        const share = (random.next() * this.sizeOf(back)) / away;
        for (let joint = 0; joint < back.length; joint++) back[joint] += towards[joint] * share;
        this.write(node.q, back, this.lengthIn(tree, range) / this.sizeOf(back), rows, row);
        parents[row] = node;
      }
    }
  }

  /** Draws a sample, and gives a node near it with the way from there in `towards`. */
  private aim(tree: Tree): Node {
    const { sample, unbounded, towards } = this;
    const { wrapping } = this.space;
    this.sampler.next(sample);
    if (unbounded.length > 0) {
      // One sample in `k` lies `k` times as far out and is neared as much faster, so that no detour is too long.
      const spread = (this.spread = Math.min(MOST_SPREAD, 1 / (1 - this.random.next())));
      for (const [joint, middle] of unbounded)
        sample[joint] = middle + (sample[joint] - middle) * spread;
    }
    const node = tree.nearest(sample);
    for (let joint = 0; joint < sample.length; joint++)
      towards[joint] = sample[joint] - node.q[joint];
    for (let at = 0; at < wrapping.length; at++)
      towards[wrapping[at]] -= TURN * turnsIn(towards[wrapping[at]]);
    return node;
  }

  private lengthIn(tree: Tree, range: number): number {
    return range * tree.stride * (1 - JITTER * this.random.next());
  }

  /** A change of no length has a factor that is not finite, and moves no joint. */
  private write(
    q: readonly number[],
    change: Float64Array,
    factor: number,
    rows: Float64Array,
    row: number,
  ): void {
    const { min, max, width } = this.space;
    for (let joint = 0; joint < width; joint++) {
      const moved = q[joint] + change[joint] * factor;
      const value = Math.abs(moved) <= MAX_MAGNITUDE ? moved : q[joint];
      rows[row * width + joint] =
        value < min[joint] ? min[joint] : value > max[joint] ? max[joint] : value;
    }
  }

  private sizeOf(change: Float64Array): number {
    const { weights } = this.space;
    let sum = 0;
    for (let joint = 0; joint < weights.length; joint++) {
      const moved = change[joint] * weights[joint];
      sum += moved * moved;
    }
    return Math.sqrt(sum);
  }
}
