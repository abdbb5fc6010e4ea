import { allocate } from '../../core/base/arrays.js';
import { INSIDE } from './kernel.js';
import { FIRST_VERTEX, GAP_VERTICES, type Layout, PART_WORDS } from './layout.js';

/**
 * Turns a kernel's hit into a place on a feature. It measures a part when it is first hit, so an
 * index that is never asked for `along` pays nothing, and the bytes suit any shape of the Earth.
 */
export class Locator {
  /** The last place: its x and y, and how far along its part it is. */
  readonly place = new Float64Array(3);

  /** For each vertex, how far it is from the start of its part. */
  private readonly lengths: Float64Array;
  private readonly measured: Uint8Array;
  /** For the few parts that have them, the vertices that are gaps. */
  private readonly gaps = new Map<number, number[]>();

  constructor(
    readonly layout: Layout,
    readonly lengthOf: (dx: number, y: number, dy: number) => number,
  ) {
    this.lengths = allocate(Float64Array, layout.xs.length);
    this.measured = allocate(Uint8Array, layout.parts.length / PART_WORDS);
    layout.watchers.push((part) => {
      this.measured[part] = 0;
      this.gaps.delete(part);
    });
  }

  /** Writes to `place` the point at fraction `t` of an edge, or the query `x, y` if that is on it. */
  locate(part: number, vertex: number, t: number, touches: boolean, x: number, y: number): void {
    const { place, layout } = this;
    place[0] = x;
    place[1] = y;
    place[2] = NaN;
    if (t === INSIDE) return;
    if (this.measured[part] === 0) this.measure(part);
    const { xs, ys } = layout;
    const from = t === 1 ? vertex + 1 : vertex;
    const isVertex = t === 0 || t === 1;
    const dx = isVertex ? 0 : t * (xs[from + 1] - xs[from]);
    const dy = isVertex ? 0 : t * (ys[from + 1] - ys[from]);
    place[2] = this.lengths[from] + (isVertex ? 0 : this.lengthOf(dx, ys[from], dy));
    if (touches) return;
    place[0] = xs[from] + dx;
    place[1] = ys[from] + dy;
    if (Math.abs(place[0]) > 180 && layout.isRound) place[0] -= 360 * Math.round(place[0] / 360);
  }

  /** The number, as the part was given, of the edge that was just located. */
  segmentOf(part: number, vertex: number): number {
    const gaps = this.gaps.size === 0 ? undefined : this.gaps.get(part);
    const repeated = gaps === undefined ? 0 : gaps.filter((gap) => gap < vertex).length;
    return vertex - this.layout.word(part, FIRST_VERTEX) - GAP_VERTICES * repeated;
  }

  private measure(part: number): void {
    const { lengths, layout } = this;
    const { xs, ys } = layout;
    const gaps: number[] = [];
    for (let at = layout.word(part, FIRST_VERTEX) + 1, end = layout.endOf(part); at < end; at++) {
      if (Number.isNaN(xs[at])) {
        gaps.push(at);
        lengths[at + 1] = lengths[at - 2];
        at++;
      } else {
        const length = this.lengthOf(xs[at] - xs[at - 1], ys[at - 1], ys[at] - ys[at - 1]);
        lengths[at] = lengths[at - 1] + length;
      }
    }
    if (gaps.length > 0) this.gaps.set(part, gaps);
    this.measured[part] = 1;
  }
}
