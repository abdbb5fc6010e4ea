import { orientation } from '../../../../geometry/orientation.js';
import type { Stretch } from '../../fallback/crossing.js';
import { between, type Edge } from '../../fallback/layout.js';
import { FANOUT, ID } from '../../layout.js';
import {
  boxOf,
  enterNear,
  type Ground,
  leastKey,
  nearestFirst,
  type Reach,
  sizeOf,
} from './bounds.js';
import { betweenMiddles } from './middles.js';
import { Projector } from './projection.js';
import { compare, type Hit } from './ranking.js';

/** A leaf, with the keys from its edges to the other one. */
interface Side {
  readonly stretch: Stretch;
  readonly edges: (Edge | undefined)[];
  readonly keys: number[];
  /** The vertex at which it starts. */
  readonly first: number;
  readonly isPoint: boolean;
}

function sideOf(stretch: Stretch, other: Stretch, ground: Ground): Side {
  const { chain, index } = stretch;
  const edges = chain.leaf(index);
  return {
    stretch,
    edges,
    keys: edges.map((edge) => (edge ? leastKey(boxOf(edge), other.box, ground) : NaN)),
    first: chain.first + index * FANOUT,
    isPoint: chain.layout.endOf(chain.part) === chain.first + 1,
  };
}

function separates({ ax, ay, bx, by }: Edge, ends: Edge): boolean {
  const sideOfStart = orientation(ax, ay, bx, by, ends.ax, ends.ay);
  return sideOfStart * orientation(ax, ay, bx, by, ends.bx, ends.by) < 0;
}

const withinEdge = (t: number): number => (t > 0 ? Math.min(t, 1) : 0);

/** The fractions of two edges at which they cross. */
function crossingOf(a: Edge, b: Edge): [number, number] {
  const [dx, dy] = [b.bx - b.ax, b.by - b.ay];
  const t = withinEdge(
    ((b.ax - a.ax) * dy - (b.ay - a.ay) * dx) / ((a.bx - a.ax) * dy - (a.by - a.ay) * dx),
  );
  const [x, y] = [between(a.ax, a.bx, t), between(a.ay, a.by, t)];
  return [t, withinEdge(((x - b.ax) * dx + (y - b.ay) * dy) / (dx * dx + dy * dy))];
}

/**
 * The nearest places of one part of a feature and the parts of a query.
 *
 * Two straight edges cross, or are nearest at an end of one. Of equally near places, the first along
 * the feature wins, so the answer does not depend on the order of the search.
 */
export class Separation {
  /** Undefined if nothing is within reach. */
  best: Hit | undefined = undefined;

  /** Any distance within `enough` ends the search. Under `onlyMeeting`, none is rounded to 0. */
  constructor(
    private readonly reach: Reach,
    private readonly ground: Ground,
    private readonly enough: number,
    private readonly onlyMeeting: boolean,
  ) {}

  search(own: Stretch, query: Stretch): void {
    const { best, ground, reach } = this;
    if (
      best?.distance === 0 &&
      own.chain.first + own.index * FANOUT ** (own.level + 1) > best.vertex
    )
      return;
    if (own.level === 0 && query.level === 0)
      return this.betweenLeaves(sideOf(own, query, ground), sideOf(query, own, ground));
    if (query.level === 0 || (own.level > 0 && sizeOf(own.box) >= sizeOf(query.box)))
      enterNear(own.boxes, query.box, ground, reach, (lane) => this.search(own.child(lane), query));
    else
      enterNear(query.boxes, own.box, ground, reach, (lane) => this.search(own, query.child(lane)));
  }

  private betweenLeaves(own: Side, query: Side): void {
    const { reach, ground } = this;
    const { layout, part } = own.stretch.chain;
    const offer = (
      distance: number,
      lane: number,
      t: number,
      other: number,
      queryT: number,
    ): void => {
      if (!(distance <= reach.distance) || distance === Infinity) return;
      const onQuery = { part: query.stretch.chain.part, vertex: query.first + other, t: queryT };
      const hit = {
        distance,
        id: layout.word(part, ID),
        part,
        vertex: own.first + lane,
        t,
        onQuery,
      };
      if (this.best !== undefined && compare(hit, this.best) >= 0) return;
      this.best = hit;
      reach.set(distance <= this.enough ? -1 : distance);
    };
    const forEachPair = (visit: (a: Edge, lane: number, b: Edge, other: number) => void): void =>
      own.edges.forEach((a, lane) => {
        if (a === undefined || !(own.keys[lane] <= reach.key)) return;
        query.edges.forEach((b, other) => {
          if (b !== undefined && query.keys[other] <= reach.key) visit(a, lane, b, other);
        });
      });

    forEachPair((a, lane, b, other) => {
      if (!separates(a, b) || !separates(b, a)) return;
      const [t, queryT] = crossingOf(a, b);
      offer(0, lane, t, other, queryT);
    });
    if (query.isPoint || !own.isPoint)
      this.fromVertices(query, own, (distance, edge, end, lane, t) =>
        offer(distance, lane, t, edge, end),
      );
    if (!query.isPoint) this.fromVertices(own, query, offer);
    if (ground === 'plane' || this.onlyMeeting) return;
    forEachPair((a, lane, b, other) =>
      betweenMiddles(a, b, ground, reach, (distance, t, queryT) =>
        offer(distance, lane, t, other, queryT),
      ),
    );
  }

  /** Measures from the vertices of one leaf to the edges of the other. */
  private fromVertices(
    from: Side,
    to: Side,
    offer: (distance: number, edge: number, end: number, lane: number, t: number) => void,
  ): void {
    const { reach } = this;
    const { xs, ys } = from.stretch.chain.layout;
    let done = 0;
    const measure = (vertex: number): void => {
      if ((done >> vertex) & 1) return;
      done |= 1 << vertex;
      const endsEdge = Number(vertex > 0 && from.edges[vertex - 1] !== undefined);
      const projector = new Projector(
        this.ground,
        xs[from.first + vertex],
        ys[from.first + vertex],
      );
      const keyOf = (lane: number): number =>
        to.edges[lane] ? projector.leastKey(to.edges[lane]) : NaN;
      nearestFirst(to.edges.length, keyOf, reach, (lane) => {
        const edge = to.edges[lane] as Edge;
        if (this.onlyMeeting && !projector.liesOn(edge)) return;
        const { distance, t } = projector.project(edge, reach.distance);
        offer(distance, vertex - endsEdge, endsEdge, lane, t);
      });
    };
    nearestFirst(
      from.keys.length,
      (edge) => from.keys[edge],
      reach,
      (edge) => {
        measure(edge);
        if (!from.isPoint) measure(edge + 1);
      },
    );
  }
}
