import { RADIANS_PER_DEGREE } from '../../../search/globe/sphere.js';
import { type Box, boxAround } from '../boxes.js';
import { leastKey, nearestFirst, Reach } from './boxes.js';
import type { Stretch } from './crossing.js';
import { between, type Edge, enterNear, pieceOf } from './layout.js';
import { checkExtent, extentOf, type Ground, SHORT_DEGREES } from './projection.js';

/** In radians: less than a tenth of a millimetre. */
const NEGLIGIBLE_SAG = 1e-11;
const GOLDEN = 0.6180339887498949;
const GOLDEN_STEPS = 20;

/** At least how far an edge strays from the geodesic between its ends, in radians. */
function sagOf({ ax, ay, bx, by }: Edge): number {
  const u = Math.abs(by - ay) * RADIANS_PER_DEGREE;
  const v = Math.abs(bx - ax) * RADIANS_PER_DEGREE;
  return (v * (v + 2 * u)) / 8;
}

function boxOf({ ax, ay, bx, by }: Edge): Box {
  return boxAround(Math.min(ax, bx), Math.min(ay, by), Math.max(ax, bx), Math.max(ay, by));
}

/**
 * The least distance between two chains that do not meet.
 *
 * Two geodesics are nearest at an end of one. Edges on the globe are curved, so their middles may
 * be nearer than that, though by no more than twice their sag. Where this could matter, they are
 * halved until they are short, and then searched by golden sections.
 */
export class Separation {
  /** Infinite if it is beyond the limit. */
  distance = Infinity;
  private readonly reach: Reach;

  /** Unless it is `measured`, any distance within the limit ends the search. */
  constructor(
    a: Stretch,
    b: Stretch,
    private readonly ground: Ground,
    limit: number,
    private readonly measured: boolean,
  ) {
    this.reach = new Reach(ground.chordOf, limit);
    this.approach(a, b);
  }

  private approach(a: Stretch, b: Stretch): void {
    const { reach } = this;
    const { round } = this.ground;
    if (a.level > 0 && a.level >= b.level)
      return enterNear(a.boxes, b.box, round, reach, (lane) => this.approach(a.child(lane), b));
    if (b.level > 0)
      return enterNear(b.boxes, a.box, round, reach, (lane) => this.approach(a, b.child(lane)));
    const others = b.edges;
    const boxes = others.map(boxOf);
    for (const edge of a.edges) {
      const box = boxOf(edge);
      const keyOf = (lane: number): number => leastKey(box, boxes[lane], round);
      nearestFirst(others.length, keyOf, reach, (lane) => this.betweenEdges(edge, others[lane]));
    }
  }

  private measure(x: number, y: number, edge: Edge, limit: number): number {
    const { distance } = this.ground.projectorAt(x, y).project(edge, limit);
    if (distance <= this.reach.distance) {
      this.distance = distance;
      this.reach.set(this.measured ? distance : -1);
    }
    return distance;
  }

  private betweenEdges(a: Edge, b: Edge): void {
    const { reach, ground } = this;
    const sag = ground.round ? sagOf(a) + sagOf(b) : 0;
    const margin = 2 * sag * ground.unit;
    const limit = reach.distance + margin;
    const ends = Math.min(
      this.measure(a.ax, a.ay, b, limit),
      this.measure(a.bx, a.by, b, limit),
      this.measure(b.ax, b.ay, a, limit),
      this.measure(b.bx, b.by, a, limit),
    );
    if (!(sag > NEGLIGIBLE_SAG && reach.distance >= 0 && ends <= reach.distance + margin)) return;
    const extent = Math.max(extentOf(a), extentOf(b));
    if (extent <= SHORT_DEGREES) return this.betweenMiddles(a, b);
    checkExtent(extent);
    for (const start of [0, 0.5]) {
      if (extentOf(a) === extent) this.betweenEdges(pieceOf(a, start, start + 0.5), b);
      else this.betweenEdges(a, pieceOf(b, start, start + 0.5));
    }
  }

  private betweenMiddles({ ax, ay, bx, by }: Edge, b: Edge): void {
    const from = (t: number): number =>
      this.measure(between(ax, bx, t), between(ay, by, t), b, Infinity);
    let [behind, inner, ahead] = [0, GOLDEN, 1];
    let least = from(inner);
    for (let step = 0; step < GOLDEN_STEPS; step++) {
      const trial = ahead + GOLDEN * (behind - ahead);
      const distance = from(trial);
      if (distance < least) [ahead, inner, least] = [inner, trial, distance];
      else [behind, ahead] = [ahead, trial];
    }
  }
}
