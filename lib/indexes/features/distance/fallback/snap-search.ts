// The places at which the distance along a part has a local minimum.
//
// A part is followed in order, in pieces so short that each has one nearest place. One in the middle of
// its piece is a minimum. So is a vertex, if it is nearest on both of its pieces. A vertex within
// reach brings both of those within reach, so pieces that are out of reach can be passed over.
import { type Box, boxAround } from '../../boxes.js';
import { boxIn } from '../../fallback/boxes.js';
import { between, Chain, type Edge, pieceOf } from '../../fallback/layout.js';
import { FANOUT, ID, type Layout, LINE } from '../../layout.js';
import { type Ground, leastKey, Reach } from './bounds.js';
import { forEachNear } from './near-walk.js';
import { mayBeCut, spansOf } from './outline.js';
import { checkExtent, eighthOf, extentOf, Projector, SHORT_DEGREES } from './projection.js';
import { compare, type Hit, isShown, type Limits } from './ranking.js';

/** A foot so near to the end of its piece is taken to be there. */
const AT_END = 1e-9;

const nearerOf = (a: Hit, b: Hit): Hit => (compare(b, a) < 0 ? b : a);

/** What the walks of one query share. `corners` are minima as seen from one side of a cut. */
interface Search {
  readonly ground: Ground;
  readonly around: Box;
  readonly projector: Projector;
  readonly reach: Reach;
  readonly hits: Hit[];
  readonly corners: Hit[];
}

/** The way along one part. */
class Walk {
  private hasBegun = false;
  private isAfterCut = false;
  /** The start of the part, if the distance grows from there. */
  private opening: Hit | undefined = undefined;
  /** The end of the last piece, if the distance falls all the way to it. */
  private falling: Hit | undefined = undefined;
  /** An edge of no length, which may be all that there is. */
  private lone: Hit | undefined = undefined;
  private readonly id: number;

  constructor(
    private readonly search: Search,
    private readonly chain: Chain,
    private readonly box: Box,
  ) {
    this.id = chain.layout.word(chain.part, ID);
  }

  run(): void {
    this.descend(this.chain.height, 0);
    const { opening, falling, lone } = this;
    const { hits, corners } = this.search;
    const { layout, part, first } = this.chain;
    const last = layout.endOf(part) - 1;
    const isOpen = layout.xs[first] !== layout.xs[last] || layout.ys[first] !== layout.ys[last];
    const ends = [opening, falling].filter((hit) => hit !== undefined);
    if (!this.hasBegun) {
      if (lone !== undefined && !this.isAfterCut) hits.push(lone);
    } else if (layout.role(part) === LINE && isOpen) hits.push(...ends);
    else if (ends.length === 2) hits.push(nearerOf(ends[0], ends[1]));
    // The ring may start or end at a cut.
    else corners.push(...ends);
  }

  private descend(level: number, index: number): void {
    const { ground, around, reach } = this.search;
    if (level === 0) return this.scan(index);
    const boxes = this.chain.boxes(level, index);
    for (let lane = 0; lane < boxes.count; lane++) {
      if (leastKey(around, boxIn(boxes, lane), ground) <= reach.key)
        this.descend(level - 1, index * FANOUT + lane);
    }
  }

  private isInReach(edge: Edge): boolean {
    return this.search.projector.leastKey(edge) <= this.search.reach.key;
  }

  private scan(index: number): void {
    const { layout, part, first } = this.chain;
    const { xs, ys } = layout;
    const { projector } = this.search;
    this.chain.leaf(index).forEach((edge, lane) => {
      const at = first + index * FANOUT + lane;
      if (!edge || !this.isInReach(edge) || (at > first && Number.isNaN(xs[at - 1]))) return;
      // An edge that leaves the map is stored again after a gap, and a point is on one of the two.
      if (at + 4 < layout.endOf(part) && Number.isNaN(xs[at + 2])) {
        const copy = { ax: xs[at + 3], ay: ys[at + 3], bx: xs[at + 4], by: ys[at + 4] };
        if (projector.liesOn(copy) && !projector.liesOn(edge)) return this.follow(at + 3, copy);
      }
      this.follow(at, edge);
    });
  }

  private hitAt(distance: number, vertex: number, t: number): Hit {
    return { distance, id: this.id, part: this.chain.part, vertex, t };
  }

  private follow(vertex: number, edge: Edge): void {
    const { ground, projector, reach } = this.search;
    const isOnBorder = mayBeCut(this.chain, this.box, edge);
    const isPole = ground !== 'plane' && Math.abs(edge.ay) === 90;
    if (edge.ay === edge.by && (edge.ax === edge.bx || isPole)) {
      const { distance } = projector.project(pieceOf(edge, 0, 0), reach.distance);
      if (distance <= reach.distance && !isOnBorder) this.lone ??= this.hitAt(distance, vertex, 0);
      return;
    }
    if (!isOnBorder) return this.followSpan(vertex, edge, 0, 1);
    let reached = 0;
    for (const [start, end] of spansOf(this.chain.layout, this.id, vertex, edge)) {
      if (start > reached) this.cut();
      this.followSpan(vertex, edge, start, end - start);
      reached = end;
    }
    if (reached < 1) this.cut();
  }

  private followSpan(vertex: number, edge: Edge, start: number, span: number): void {
    const { ground, projector, reach } = this.search;
    if (ground !== 'plane' && extentOf(edge) * span > SHORT_DEGREES) {
      checkExtent(extentOf(edge));
      for (let lane = 0, each = span / FANOUT; lane < FANOUT; lane++) {
        if (this.isInReach(eighthOf(edge, start, span, lane)))
          this.followSpan(vertex, edge, start + lane * each, each);
      }
      return;
    }
    let foot = projector.project(pieceOf(edge, start, start + span), reach.distance);
    let t = start + foot.t * span;
    // The ends of a piece are rounded, so only the whole edge tells whether the point is on it.
    if (span < 1 && projector.liesOn(edge)) {
      const exact = projector.project(edge, 0).t;
      if (exact >= start && exact <= start + span)
        [foot, t] = [{ distance: 0, t: (exact - start) / span }, exact];
    }
    if (foot.distance <= reach.distance) this.take(this.hitAt(foot.distance, vertex, t), foot.t);
  }

  /** Takes the nearest place of the next piece, which is at fraction `t` of it. */
  private take(hit: Hit, t: number): void {
    const { falling, hasBegun, isAfterCut } = this;
    const { hits, corners } = this.search;
    [this.falling, this.hasBegun, this.isAfterCut] = [undefined, true, false];
    if (t >= 1 - AT_END) this.falling = hit;
    else if (t > AT_END) hits.push(hit);
    else if (falling !== undefined) hits.push(nearerOf(falling, hit));
    else if (isAfterCut) corners.push(hit);
    else if (!hasBegun) this.opening = hit;
  }

  private cut(): void {
    if (this.falling !== undefined) this.search.corners.push(this.falling);
    this.falling = undefined;
    this.isAfterCut = true;
  }
}

/** An outline goes on across a cut, so a corner there counts if it is a minimum from both sides. */
function pairedCorners({ xs, ys }: Layout, corners: Hit[]): Hit[] {
  const onCut = corners
    .filter(({ vertex, t }) => Math.abs(between(xs[vertex], xs[vertex + 1], t)) === 180)
    .sort(compare);
  const latitudes = onCut.map(({ vertex, t }) => between(ys[vertex], ys[vertex + 1], t));
  return onCut.filter(({ id }, at) =>
    onCut.some(
      (other, next) =>
        next > at && other.id === id && Math.abs(latitudes[next] - latitudes[at]) < AT_END,
    ),
  );
}

/** Nearest first. */
export function searchSnaps(layout: Layout, x: number, y: number, limits: Limits): Hit[] {
  const { ground } = limits;
  const search: Search = {
    ground,
    around: boxAround(x, y, x, y),
    projector: new Projector(ground, x, y),
    reach: new Reach(ground, limits.reach),
    hits: [],
    corners: [],
  };
  forEachNear(
    layout,
    search.reach,
    undefined,
    (boxes) => (lane) => leastKey(search.around, boxIn(boxes, lane), ground),
    (part, box) => {
      if (isShown(limits, layout, part)) new Walk(search, new Chain(layout, part), box).run();
    },
  );
  return search.hits.concat(pairedCorners(layout, search.corners)).sort(compare);
}
