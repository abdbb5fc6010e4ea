import { RADIANS_PER_DEGREE } from '../../../../search/globe/sphere.js';
import { type Box, boxAround } from '../../boxes.js';
import { type Boxes, boxIn } from '../../fallback/boxes.js';
import { sideOf } from '../../fallback/containment.js';
import { Stretch } from '../../fallback/crossing.js';
import { Chain, type Edge } from '../../fallback/layout.js';
import {
  AFTER_SHELL,
  FANOUT,
  HOLDS_NORTH_POLE,
  HOLDS_SOUTH_POLE,
  HOLE,
  type Layout,
  SHELL,
  TAG,
} from '../../layout.js';
import { boxOf, type Ground, leastKey, nearestFirst, type Reach, sizeOf } from './bounds.js';
import { eighthOf, extentOf } from './projection.js';

/** A part, or two groups of them. */
type Group = Stretch | { readonly box: Box; readonly halves: readonly Group[] };

/** An edge is cut no finer than this share of its coordinates, which float32 could not tell apart. */
const SHORTEST_PIECE = 1e-6;

function union(boxes: readonly Box[]): Box {
  return boxes.reduce((a, b) => [
    Math.min(a[0], b[0]),
    Math.min(a[1], b[1]),
    Math.max(a[2], b[2]),
    Math.max(a[3], b[3]),
  ]);
}

function groupOf(members: Stretch[]): Group {
  if (members.length === 1) return members[0];
  const box = union(members.map((member) => member.box));
  const axis = sizeOf(box) === box[2] - box[0] ? 0 : 1;
  members.sort((a, b) => a.box[axis] - b.box[axis]);
  const half = members.length >> 1;
  return { box, halves: [members.slice(0, half), members.slice(half)].map(groupOf) };
}

/**
 * One feature that asks, with its parts under a tree of boxes of their own. The tree of its block
 * would not do, since that has the parts of every other feature too.
 */
export class QueryShape {
  readonly members: Stretch[] = [];
  private readonly root: Group | undefined;
  private readonly hasRings: boolean;

  /** That of the feature whose parts start at `first`. */
  constructor(
    readonly layout: Layout,
    first: number,
    private readonly ground: Ground,
  ) {
    for (let part = first, end = layout.featureEnd(first); part < end; part++) {
      if (!layout.isVisible(part)) continue;
      const chain = new Chain(layout, part);
      const box = chain.bounds;
      if (layout.word(part, TAG) & HOLDS_NORTH_POLE) box[3] = Math.max(box[3], 90);
      if (layout.word(part, TAG) & HOLDS_SOUTH_POLE) box[1] = Math.min(box[1], -90);
      this.members.push(new Stretch(chain, box));
    }
    this.hasRings = this.members.some(({ chain }) => layout.role(chain.part) === SHELL);
    this.root = this.members.length > 0 ? groupOf(this.members) : undefined;
  }

  /** Visits each part that may be within `reach` of a box, which `visit` may lower. */
  forEachNear(
    box: Box,
    reach: { readonly key: number },
    visit: (member: Stretch) => void,
    ground = this.ground,
  ): void {
    const descend = (groups: readonly Group[]): void =>
      nearestFirst(
        groups.length,
        (lane) => leastKey(box, groups[lane].box, ground),
        reach,
        (lane) => {
          const group = groups[lane];
          if (group instanceof Stretch) visit(group);
          else descend(group.halves);
        },
      );
    if (this.root !== undefined) descend([this.root]);
  }

  /** Whether one of its polygons holds the point. */
  holds(x: number, y: number): boolean {
    if (!this.hasRings) return false;
    const { layout } = this;
    const shells: number[] = [];
    const pierced: number[] = [];
    const test = ({ chain }: Stretch): void => {
      const { part } = chain;
      if (layout.role(part) === SHELL && sideOf(chain, x, y) !== 'outside') shells.push(part);
      if (layout.role(part) === HOLE && sideOf(chain, x, y) === 'inside')
        pierced.push(part - layout.word(part, AFTER_SHELL));
    };
    this.forEachNear(boxAround(x, y, x, y), { key: 0 }, test, 'plane');
    return shells.some((shell) => !pierced.includes(shell));
  }

  /** Bounds the keys of a node. The shape's own box serves only if it is small, as most of it may be empty. */
  keysOf(boxes: Boxes, reach: Reach): (lane: number) => number {
    const { ground } = this;
    const around = (this.root as Group).box;
    const lanes = Array.from({ length: boxes.count }, (_, lane) => boxIn(boxes, lane));
    const grain = lanes.length === 0 ? 0 : sizeOf(union(lanes)) / 4;
    return (lane) => {
      const box = lanes[lane];
      const key = leastKey(around, box, ground);
      if (!(key <= reach.key && sizeOf(around) > 2 * grain)) return key;
      // A box that no edge meets is wholly inside or outside.
      const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
      const turns = ground === 'plane' ? 0 : Math.floor((x + 180) / 360);
      if (key === 0 && this.holds(x - 360 * turns, y)) return key;
      return Math.max(key, this.keyToEdges(box, grain, reach.key));
    };
  }

  /** Boxes of at most `grain`, and those that are small beside their distance, stand for their edges. */
  private keyToEdges(target: Box, grain: number, limit: number): number {
    const { ground } = this;
    const share = (ground === 'plane' ? 1 : 1 / RADIANS_PER_DEGREE) / 16;
    const reach = { key: limit };
    let least = Infinity;
    const bound = (boxes: (Box | undefined)[], open: (lane: number) => boolean): true => {
      const keyOf = (lane: number): number =>
        boxes[lane] ? leastKey(target, boxes[lane], ground) : NaN;
      nearestFirst(boxes.length, keyOf, reach, (lane, key) => {
        if (key >= least) return;
        const size = sizeOf(boxes[lane] as Box);
        if (!(size > grain && size > share * Math.sqrt(key) && open(lane))) reach.key = least = key;
      });
      return true;
    };
    const boundEdge = (edge: Edge, start: number, span: number): boolean => {
      const magnitude = Math.abs(edge.ax) + Math.abs(edge.ay) + extentOf(edge);
      if (!(extentOf(edge) * span > SHORTEST_PIECE * magnitude && magnitude < 1e17)) return false;
      const each = span / FANOUT;
      return bound(
        Array.from({ length: FANOUT }, (_, lane) =>
          boxOf(eighthOf(edge, start, span, lane), 2e-15 * magnitude),
        ),
        (lane) => boundEdge(edge, start + lane * each, each),
      );
    };
    const boundStretch = (stretch: Stretch): true => {
      if (least === 0) return true;
      if (stretch.level > 0) {
        const { boxes } = stretch;
        return bound(
          Array.from({ length: boxes.count }, (_, lane) => boxIn(boxes, lane)),
          (lane) => boundStretch(stretch.child(lane)),
        );
      }
      const edges = stretch.chain.leaf(stretch.index);
      return bound(
        edges.map((edge) => edge && boxOf(edge)),
        (lane) => boundEdge(edges[lane] as Edge, 0, 1),
      );
    };
    this.forEachNear(target, reach, boundStretch);
    return least;
  }
}
