import { FANOUT } from '../../../search/leaves/layout.js';
import { type Layout, spanOf } from '../layout.js';
import { Columns, type Run } from './columns.js';

/** What sets one kind of tree apart. `at` is the number of a node, and `lane` one of its pivots. */
export interface Rule {
  /** Sets the keys to split a run by. It may keep a point in that pivot. */
  setKeys(columns: Columns, run: Run, at: number, lane: number): void;
  /** Moves the pivot of a child whose points differ. */
  setPivot?(columns: Columns, run: Run, at: number, lane: number): void;
  setRadii(columns: Columns, run: Run, at: number, lane: number): void;
}

/** The children of the node hold `span` points each, from `begin` on. */
function* arrangeNode(
  rule: Rule,
  columns: Columns,
  at: number,
  begin: number,
  span: number,
): Generator<void, void> {
  const { tree } = columns;
  const runOf = (lane: number, lanes = 1): Run => ({
    begin: begin + lane * span,
    end: Math.min(begin + (lane + lanes) * span, columns.size),
  });
  const children = Math.ceil((runOf(0, FANOUT).end - begin) / span);

  columns.pivotOn(begin);
  for (let lane = 0; lane < FANOUT; lane++) columns.storePivot(at, lane);
  for (let half = FANOUT / 2; half > 0; half >>= 1) {
    for (let lane = 0; lane + half < children; lane += 2 * half) {
      rule.setKeys(columns, runOf(lane, 2 * half), at, lane + half);
      columns.split(runOf(lane, 2 * half), half * span);
      yield;
    }
  }

  tree.uniform[at] = 0;
  for (let lane = 0; lane < children; lane++) {
    const run = runOf(lane);
    tree.lowestIds[at * FANOUT + lane] = columns.lowestId(run);
    if (columns.allEqual(run)) {
      tree.uniform[at] |= 1 << lane;
      columns.pivotOn(run.begin);
      columns.storePivot(at, lane);
    } else {
      rule.setPivot?.(columns, run, at, lane);
    }
  }
  for (let lane = 0; lane < children; lane++) {
    rule.setRadii(columns, runOf(lane), at, lane);
    yield;
  }
}

/** Builds the same subtree as native/indexes/metric-trees/arrange.hpp, from the points that lie under its root. */
export function* arrange(
  rule: Rule,
  tree: Layout,
  topLevel: number,
  top: number,
): Generator<void, void> {
  const room = spanOf(topLevel + 1);
  const columns = new Columns(tree, top * room, Math.min(room, tree.size - top * room));
  for (let level = topLevel; level >= 0; level--) {
    let at = tree.nodeAt(level, top * FANOUT ** (topLevel - level));
    for (let begin = 0; begin < columns.size; begin += spanOf(level + 1))
      yield* arrangeNode(rule, columns, at++, begin, spanOf(level));
  }
  columns.writeLeaves();
}
