import { invariant } from '../../../../core/base/errors.js';
import { NO_ID } from '../../../../core/base/limits.js';
import { FIRST_VERTEX, ID, type Layout, LINE, VERTICES } from '../../layout.js';
import { isShown, type Limits, type Ranking } from './ranking.js';

/** After so many parts that were met in vain, a search looks at what its nodes hold. */
const PATIENCE = 12;

const ONE_FEATURE = 1;
const ONE_POINT = 2;
const KNOWN = 4;
const STAMP_SHIFT = 3;

interface Summary {
  /** The first by id and then by vertex, or `NO_ID` if there is none. */
  part: number;
  traits: number;
}

/**
 * Passes over the nodes of the tree that boxes cannot rule out: those with nothing but farther parts
 * of a feature that is already found, and those with nothing but copies of one point.
 *
 * A node is summarised when a search first needs that. The memo keeps the summaries from its end
 * backwards, each stamped with the revision for which it holds.
 */
export class Shortcuts {
  private wasted = 0;
  private words: Uint32Array | undefined = undefined;
  private budget = 0;

  /** `distanceTo` measures a part that is a point, exactly if that is within reach. */
  constructor(
    private readonly layout: Layout,
    private readonly limits: Limits,
    private readonly ranking: Ranking,
    private readonly enough: number,
    private readonly distanceTo: (part: number) => number,
  ) {}

  /** Counts a part that was met in vain. */
  noteWaste(): void {
    this.wasted++;
  }

  /** Points that their boxes cannot rule out, and that are no nearer, may all be one. */
  noteDistance(part: number, distance: number): void {
    if (this.layout.word(part, VERTICES) === 1 && distance >= this.ranking.reach.distance)
      this.noteWaste();
  }

  skips(node: number, level: number, key: number): boolean {
    const { layout, limits, ranking } = this;
    if (this.wasted <= PATIENCE || limits.memo === undefined) return false;
    this.words ??= new Uint32Array(
      limits.memo.buffer,
      limits.memo.byteOffset,
      2 * limits.memo.length,
    );
    this.budget = layout.tree.layout.used;
    const { part, traits } = this.summaryOf(this.words, node, level);
    if (traits === 0 || part === NO_ID) return part === NO_ID;
    if (traits & ONE_FEATURE) {
      if (!isShown(limits, layout, part)) return true;
      if (!(key <= ranking.reachFor(layout, part, this.enough).key)) return true;
    }
    if (!(traits & ONE_POINT)) return false;
    return ranking.rejects(
      this.distanceTo(part),
      layout.word(part, ID),
      layout.word(part, FIRST_VERTEX),
    );
  }

  private summaryOf(words: Uint32Array, node: number, level: number): Summary {
    const at = words.length - 2 - 2 * node;
    const stamp = ((this.limits.revision ?? 0) << STAMP_SHIFT) | KNOWN;
    const traits = (words[at + 1] ^ stamp) >>> 0;
    if (traits < KNOWN) return { part: words[at], traits };

    const tree = this.layout.tree.layout;
    invariant(this.budget-- > 0 && node < tree.used, 'every node is reached once');
    const all = { part: NO_ID, traits: ONE_FEATURE | ONE_POINT };
    for (let lane = 0; lane < tree.count(node) && all.traits !== 0; lane++) {
      const entry = tree.entry(node, lane);
      this.merge(all, level > 0 ? this.summaryOf(words, entry, level - 1) : this.ofPart(entry));
    }
    words[at] = all.part;
    words[at + 1] = stamp | all.traits;
    return all;
  }

  private ofPart(part: number): Summary {
    const { layout } = this;
    const isPoint = layout.word(part, VERTICES) === 1 && layout.role(part) === LINE;
    return {
      part: layout.isVisible(part) ? part : NO_ID,
      traits: ONE_FEATURE | (isPoint ? ONE_POINT : 0),
    };
  }

  private merge(all: Summary, next: Summary): void {
    if (next.part === NO_ID) return;
    const { layout } = this;
    all.traits &= next.traits;
    if (all.part === NO_ID) all.part = next.part;
    const [a, b] = [layout.word(all.part, FIRST_VERTEX), layout.word(next.part, FIRST_VERTEX)];
    const order = layout.word(next.part, ID) - layout.word(all.part, ID);
    if (order !== 0) all.traits &= ~ONE_FEATURE;
    if (layout.xs[a] !== layout.xs[b] || layout.ys[a] !== layout.ys[b]) all.traits &= ~ONE_POINT;
    if ((order || b - a) < 0) all.part = next.part;
  }
}
