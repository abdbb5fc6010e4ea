import { invariant } from '../../../../core/base/errors.js';
import { ECCENTRICITY, RADIUS } from '../../../../search/globe/geodesic.js';
import {
  angle,
  COSINE,
  EARTH_RADIUS,
  RADIANS_PER_DEGREE,
  SINE,
  turn,
} from '../../../../search/globe/sphere.js';
import { FIRST_VERTEX, GAP_VERTICES, type Layout } from '../../layout.js';
import type { Ground } from './bounds.js';
import { INSIDE, type Place } from './ranking.js';

export interface Location {
  readonly x: number;
  readonly y: number;
  readonly along: number;
  /** The number of the edge, as the part was given. */
  readonly segment: number;
}

export const NOWHERE: Location = { x: NaN, y: NaN, along: NaN, segment: -1 };

/** The middle of an edge that is shorter than this, in degrees, gives its length to a micrometre. */
const TINY = 0.01;
/** A longer one is cut into pieces of at most a degree, each with two points of Gauss and Legendre. */
const GAUSS_OFFSET = 0.28867513459481287;

/**
 * Turns places into positions, segments and lengths. It measures a part when that is first hit, so an
 * index that is never asked for `along` pays nothing, and the bytes suit any shape of the Earth.
 *
 * `lengths` has a number for each vertex from `firstVertex` on: how far it is from the start of its
 * part. The first of a part is 0 until that is measured. Then it, and that of each gap, says how many
 * vertices into the part the next gap or the end is.
 */
export class Locator {
  constructor(
    readonly layout: Layout,
    private readonly ground: Ground,
    private readonly lengths: Float64Array,
    private readonly firstVertex = 0,
  ) {}

  locate({ part, vertex, t }: Place): Location {
    if (t === INSIDE) return NOWHERE;
    const { layout, lengths, firstVertex } = this;
    const { xs, ys } = layout;
    const first = layout.word(part, FIRST_VERTEX);
    if (lengths[first - firstVertex] === 0) this.measure(first, layout.endOf(part));
    const from = t === 1 ? vertex + 1 : vertex;
    let [x, y] = [xs[from], ys[from]];
    let along = from === first ? 0 : lengths[from - firstVertex];
    let segment = vertex - first;
    for (let gap = 0; ; segment -= GAP_VERTICES) {
      const next = lengths[first - firstVertex + gap];
      if (!(next > gap && next < vertex - first)) break;
      gap = next;
    }
    if (t !== 0 && t !== 1) {
      const [dx, dy] = [t * (xs[from + 1] - x), t * (ys[from + 1] - y)];
      along += this.lengthOf(dx, y, dy);
      [x, y] = [x + dx, y + dy];
    }
    if (Math.abs(x) > 180 && this.ground !== 'plane') x -= 360 * Math.floor(x / 360 + 0.5);
    return { x, y, along, segment };
  }

  private measure(first: number, end: number): void {
    const { lengths, firstVertex } = this;
    const { xs, ys } = this.layout;
    invariant(end - firstVertex <= lengths.length, 'each part lies among the vertices');
    let lastGap = first;
    for (let at = first + 1, length = 0, before = 0; at < end; at++) {
      if (Number.isNaN(xs[at]) && at + 1 < end) {
        lengths[lastGap - firstVertex] = at - first;
        lastGap = at++;
        length = before;
      } else {
        before = length;
        length += this.lengthOf(xs[at] - xs[at - 1], ys[at - 1], ys[at] - ys[at - 1]);
      }
      lengths[at - firstVertex] = length;
    }
    lengths[lastGap - firstVertex] = end - first;
  }

  private speedAt(latitude: number, dx: number, dy: number): number {
    const onSphere = this.ground === 'sphere';
    const squared = onSphere ? 0 : ECCENTRICITY;
    turn(latitude);
    const bulge = 1 / (1 - squared * angle[SINE] * angle[SINE]);
    const east = angle[COSINE] * dx;
    const north = (1 - squared) * bulge * dy;
    const scale = (onSphere ? EARTH_RADIUS : RADIUS) * RADIANS_PER_DEGREE;
    return scale * Math.sqrt(bulge * (east * east + north * north));
  }

  /** The length of a line that is straight in the coordinates. */
  private lengthOf(dx: number, y: number, dy: number): number {
    if (this.ground === 'plane') return Math.sqrt(dx * dx + dy * dy);
    const extent = Math.max(Math.abs(dx), Math.abs(dy));
    if (dy === 0 || !(extent > TINY && extent < 2000)) return this.speedAt(y + dy / 2, dx, dy);
    const pieces = Math.ceil(extent);
    let sum = 0;
    for (let middle = 0.5; middle < pieces; middle++) {
      sum += this.speedAt(y + (dy * (middle - GAUSS_OFFSET)) / pieces, dx, dy);
      sum += this.speedAt(y + (dy * (middle + GAUSS_OFFSET)) / pieces, dx, dy);
    }
    return sum / (2 * pieces);
  }
}
