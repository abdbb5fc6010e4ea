import type { Box } from '../../boxes.js';
import { between, Chain, type Edge } from '../../fallback/layout.js';
import { HOLDS_NORTH_POLE, HOLDS_SOUTH_POLE, LINE, SHELL } from '../../layout.js';
import type { Heights } from './heights.js';
import { reversed, sharedBox, unclamped } from './node.js';
import { forEachEdgeNear, holdsPole, type Operand, shellOf } from './operand.js';

class Ring {
  readonly shell: Ring;
  holds = false;
  /** Of a shell, how many of its holes the line is in. */
  holes = 0;

  constructor(
    readonly shape: number,
    shell?: Ring,
  ) {
    this.shell = shell ?? this;
  }

  /** Crosses it, and tells whether that enters its polygon (1), leaves it (-1) or does neither. */
  cross(): number {
    const { shell } = this;
    const wasInside = shell.holds && shell.holes === 0;
    this.holds = !this.holds;
    if (this !== shell) shell.holes += this.holds ? 1 : -1;
    return Number(shell.holds && shell.holes === 0) - Number(wasInside);
  }
}

/** An edge from west to east, of which the stretch from `start` to `end` is in the slab. */
class Strand {
  weight = 0;
  /** Where it took that weight. */
  since = 0;
  /** Its y at the last two stops of the line. */
  before = 0;
  y: number;

  constructor(
    private readonly edge: Edge,
    readonly start: number,
    readonly end: number,
    readonly ring: Ring,
  ) {
    this.y = this.at(start);
  }

  at(x: number): number {
    const { ax, ay, bx, by } = this.edge;
    return between(ay, by, (x - ax) / (bx - ax));
  }
}

function strandsOf({ layout, members }: Operand, shape: number, slab: Box): Strand[] {
  const [west, , east] = unclamped(slab);
  const strands: Strand[] = [];
  const shells = new Map<number, Ring>();
  for (const { part } of members) {
    if (layout.role(part) === SHELL) shells.set(part, new Ring(shape));
    const shell = shells.get(shellOf(layout, part));
    if (layout.role(part) === LINE || shell === undefined) continue;
    const ring = layout.role(part) === SHELL ? shell : new Ring(shape, shell);
    const add = (given: Edge): void => {
      const edge = given.bx < given.ax ? reversed(given) : given;
      const [start, end] = [Math.max(edge.ax, west), Math.min(edge.bx, east)];
      if (start < end) strands.push(new Strand(edge, start, end, ring));
    };
    forEachEdgeNear(new Chain(layout, part), slab, add);
    if (holdsPole(layout, part, HOLDS_NORTH_POLE)) add({ ax: -180, ay: 90, bx: 180, by: 90 });
    if (holdsPole(layout, part, HOLDS_SOUTH_POLE)) add({ ax: -180, ay: -90, bx: 180, by: -90 });
  }
  return strands;
}

/**
 * Measures the area that two shapes share, with a line that sweeps from west to east.
 *
 * The edges on the line are kept in order from north to south. An edge has weight 1 while the shared
 * area lies just south of it, and -1 while that lies just north, and the area is the weighted sum of
 * what lies under the edges. Rounding can misplace only edges that nearly coincide, and so changes
 * the sum only by the sliver between them.
 */
export class Sweep {
  private active: Strand[] = [];
  private area = 0;

  constructor(private readonly heights: Heights) {}

  sharedArea(a: Operand, b: Operand): number {
    const [west, south, east] = sharedBox(a.onTheMap, b.onTheMap);
    const slab: Box = [west, -Infinity, east, Infinity];
    this.heights.setBase(south);
    this.area = 0;
    const waiting = strandsOf(a, 0, slab).concat(strandsOf(b, 1, slab));
    waiting.sort((first, second) => first.start - second.start);
    for (let next = 0, x = 0; next < waiting.length || this.active.length > 0;) {
      let to = next < waiting.length ? waiting[next].start : Infinity;
      for (const { end } of this.active) to = Math.min(to, end);
      this.advance(x, to);
      x = to;
      for (const strand of this.active) if (strand.end <= x) this.setWeight(strand, 0, x);
      this.active = this.active.filter(({ end }) => end > to);
      while (next < waiting.length && waiting[next].start === x) this.enter(waiting[next++]);
      this.weigh(x);
    }
    return this.area > 0 ? this.area : 0;
  }

  private enter(strand: Strand): void {
    const below = this.active.findIndex(({ y }) => y < strand.y);
    this.active.splice(below < 0 ? this.active.length : below, 0, strand);
  }

  /** Moves the line, and swaps the edges that cross on the way, from west to east. */
  private advance(from: number, to: number): void {
    const { active } = this;
    for (const strand of active) {
      strand.before = strand.y;
      strand.y = strand.at(to);
    }
    for (let reached = 0; ;) {
      let [first, least] = [0, 0];
      for (let at = 1; at < active.length; at++) {
        const upper = active[at - 1];
        const lower = active[at];
        if (!(upper.y < lower.y)) continue;
        const gap = Math.max(0, upper.before - lower.before);
        const share = gap / (gap + (lower.y - upper.y));
        if (first === 0 || share < least) [first, least] = [at, share];
      }
      if (first === 0) return;
      [active[first - 1], active[first]] = [active[first], active[first - 1]];
      reached = Math.max(reached, least);
      this.weigh(Math.min(to, from + reached * (to - from)));
    }
  }

  /** Goes down the line. It leaves each ring as often as it enters, so all end as they began. */
  private weigh(x: number): void {
    // How many polygons of each shape the line is in.
    const depths = [0, 0];
    let wasShared = 0;
    for (const strand of this.active) {
      depths[strand.ring.shape] += strand.ring.cross();
      const isShared = Number(depths[0] > 0 && depths[1] > 0);
      if (isShared - wasShared !== strand.weight) this.setWeight(strand, isShared - wasShared, x);
      wasShared = isShared;
    }
  }

  private setWeight(strand: Strand, weight: number, x: number): void {
    const width = x - strand.since;
    if (strand.weight !== 0 && width > 0)
      this.area += strand.weight * width * this.heights.mean(strand.at(strand.since), strand.at(x));
    strand.weight = weight;
    strand.since = x;
  }
}
