// Walks of the two kinds of tree in a block.
import { invariant } from '../../../core/base/errors.js';
import { EmbeddedTree } from '../../rtree/index.js';
import { type Box, boxOfNode, boxOfVertices } from '../boxes.js';
import {
  FANOUT,
  FIRST_NODE,
  FIRST_VERTEX,
  type Layout,
  leavesFor,
  NODE_FLOATS,
} from '../layout.js';
import { type Boxes, boxIn, overlaps } from './boxes.js';

export interface Edge {
  readonly ax: number;
  readonly ay: number;
  readonly bx: number;
  readonly by: number;
}

/** The coordinate at a fraction of the way, and exactly the end at 1. */
export function between(from: number, to: number, t: number): number {
  return t === 1 ? to : from + t * (to - from);
}

export function pieceOf({ ax, ay, bx, by }: Edge, start: number, end: number): Edge {
  return {
    ax: between(ax, bx, start),
    ay: between(ay, by, start),
    bx: between(ax, bx, end),
    by: between(ay, by, end),
  };
}

/** The vertices of one part, under their tree of boxes. Level 0 has the leaves. */
export class Chain {
  readonly first: number;
  private readonly end: number;
  /** For each level, how many it has, and the node at which the next one starts. */
  private readonly widths: number[];
  private readonly starts: number[] = [];

  constructor(
    readonly layout: Layout,
    readonly part: number,
  ) {
    this.first = layout.word(part, FIRST_VERTEX);
    this.end = layout.endOf(part);
    let width = leavesFor(this.end - this.first);
    this.widths = [width];
    for (let next = layout.word(part, FIRST_NODE); width > 1; next += width) {
      this.starts.push(next);
      this.widths.push((width = Math.ceil(width / FANOUT)));
    }
  }

  get height(): number {
    return this.starts.length;
  }

  get bounds(): Box {
    const { layout, height } = this;
    return height > 0
      ? boxOfNode(layout.nodes, this.starts[height - 1])
      : boxOfVertices(layout, this.first, this.end);
  }

  boxes(level: number, index: number): Boxes {
    return {
      bounds: this.layout.nodes,
      at: (this.starts[level - 1] + index) * NODE_FLOATS,
      width: FANOUT,
      count: Math.min(FANOUT, this.widths[level - 1] - index * FANOUT),
    };
  }

  /** The edges of a leaf. One that ends at a gap is `undefined`, and a lone point has no length. */
  leaf(index: number): (Edge | undefined)[] {
    const { xs, ys } = this.layout;
    const step = this.end - this.first > 1 ? 1 : 0;
    const start = this.first + index * FANOUT;
    const edges = [];
    for (let at = start; at < Math.min(start + FANOUT, this.end - step); at++) {
      const edge = { ax: xs[at], ay: ys[at], bx: xs[at + step], by: ys[at + step] };
      edges.push(Number.isNaN(edge.ax + edge.bx) ? undefined : edge);
    }
    return edges;
  }
}

type VisitPart = (part: number, box: Box) => void;

/** Those of a node of the R-tree. */
export function boxesOfNode(layout: Layout, node: number): Boxes {
  const tree = layout.tree.layout;
  return {
    bounds: tree.boxes,
    at: tree.boxesAt(node),
    width: EmbeddedTree.FANOUT,
    count: tree.count(node),
  };
}

function walk(
  layout: Layout,
  visit: VisitPart,
  choose: (boxes: Boxes, enter: (lane: number) => void) => void,
): void {
  const tree = layout.tree.layout;
  let budget = tree.used;
  const descend = (node: number, level: number): void => {
    invariant(budget-- > 0, 'every node is reached once');
    const boxes = boxesOfNode(layout, node);
    choose(boxes, (lane) => {
      const entry = tree.entry(node, lane);
      if (level > 0) descend(entry, level - 1);
      else if (layout.isVisible(entry)) visit(entry, boxIn(boxes, lane));
    });
  };
  descend(tree.root, tree.rootLevel);
}

export function forEachOverlapping(layout: Layout, box: Box, visit: VisitPart): void {
  walk(layout, visit, (boxes, enter) => {
    for (let lane = 0; lane < boxes.count; lane++) if (overlaps(boxes, lane, box)) enter(lane);
  });
}
