// From one system to another by PROJ's operations, with the checks that PROJ leaves to its caller.
import { isPosition } from '../../../search/globe/globe.js';
import { titleOf } from '../crs.js';
import type { Findings, Transformation } from '../transformation.js';
import { datumCaveat, isModern, shareDatum } from './datums.js';
import { OUT_NUMBER, type Proj } from './library.js';
import { type Area, areaOf, areEquivalent, axesOf, inArea, unbound } from './objects.js';
import { BATCH, INVERSE, Operations } from './operations.js';
import type { System } from './system.js';

/** Zones are often stretched over a whole country, so only this many degrees beyond are suspect. */
const AREA_MARGIN = 15;
/** How far a position may be from where it started, after a transformation and its inverse. */
const ROUND_TRIP = { units: 10, degrees: 1e-4 };

/** Whether its coordinates are degrees north, and east of Greenwich. */
function isInDegrees(proj: Proj, { crs, horizontal }: System): boolean {
  const plain = unbound(proj, horizontal);
  if (crs.kind !== 'geographic' || proj.call('crs_is_derived', proj.context, plain)) return false;
  const meridian = proj.create('get_prime_meridian', plain);
  return (
    !!meridian &&
    proj.read('prime_meridian_get_parameters', meridian, OUT_NUMBER, 0, 0)?.[0] === 0 &&
    axesOf(proj, plain).every(
      ({ direction, unitSize }) =>
        /north|east/.test(direction) && Math.abs((unitSize * 180) / Math.PI - 1) < 1e-9,
    )
  );
}

/** All that is the same for every file that goes from one system to another. */
export interface Route {
  proj: Proj;
  from: System;
  to: System;
  operations: Operations;
  /** Whether each side is in degrees. */
  inDegrees: boolean[];
  /** The area of each side; outside it, a projection may fold the globe back onto the map. */
  areas: (Area | undefined)[];
  /** The area of the only datum shift, which PROJ applies wherever a position is. */
  shiftArea?: Area;
  /** The way to degrees, where neither side is in them. */
  toDegrees?: Operations;
  /** The side whose datum calls for a caveat, and the other. */
  datums?: [old: System, other: System];
}

/** `idle` if the coordinates keep their digits, and nothing if PROJ knows no way. */
export function planRoute(
  proj: Proj,
  from: System,
  to: System,
  wgs84: System,
): Route | 'idle' | undefined {
  const sides = [from, to];
  if (from.isSwapped === to.isSwapped && areEquivalent(proj, from.horizontal, to.horizontal))
    return 'idle';
  if (sides.some(({ crs }) => crs.kind === 'other')) return undefined;
  const inDegrees = sides.map((side) => isInDegrees(proj, side));
  const old = shareDatum(proj, from, to)
    ? undefined
    : sides.find((side) => !isModern(proj, side, wgs84));
  // Between two systems of degrees, a metre's shift would only spoil the digits.
  if (!old && inDegrees.every(Boolean)) return 'idle';
  const operations = Operations.between(proj, from, to);
  if (!operations) return undefined;
  const only = operations.all.length === 1 ? operations.all[0] : undefined;
  return {
    proj,
    from,
    to,
    operations,
    inDegrees,
    areas: sides.map(({ horizontal }) => areaOf(proj, unbound(proj, horizontal))),
    shiftArea: old && only && areaOf(proj, only.handle),
    toDegrees: inDegrees.includes(true) ? undefined : Operations.between(proj, from, wgs84),
    datums: old && [old, old === from ? to : from],
  };
}

/** One use of a route, which keeps track of what its positions met. */
export class RouteTransformation implements Transformation {
  readonly moves = true;
  private readonly used = new Set<number>();
  private strayed = false;

  constructor(private readonly route: Route) {}

  apply(values: Float64Array | number[], stride: number): void {
    const total = Math.floor(values.length / stride);
    const given = new Float64Array(2 * Math.min(total, BATCH));
    for (let start = 0; start < total; start += BATCH) {
      const count = Math.min(BATCH, total - start);
      for (let at = 0, read = start * stride; at < 2 * count; at += 2, read += stride) {
        given[at] = values[read];
        given[at + 1] = values[read + 1];
      }
      const moved = this.move(given.subarray(0, 2 * count));
      for (let at = 0, write = start * stride; at < 2 * count; at += 2, write += stride) {
        values[write] = moved[at];
        values[write + 1] = moved[at + 1];
      }
    }
  }

  get findings(): Findings {
    return { operations: [...this.used], strayed: this.strayed };
  }

  merge({ operations, strayed }: Findings): void {
    for (const choice of operations) this.used.add(choice);
    this.strayed ||= strayed;
  }

  get caveat(): string | undefined {
    const { proj, from, to, operations, datums } = this.route;
    const all = operations.all.flatMap((operation) => operation ?? []);
    const used = [...this.used].flatMap((choice) => operations.all[choice] ?? []);
    const projected = [from, to].flatMap(({ crs }) =>
      crs.kind === 'projected' ? titleOf(crs) : [],
    );
    const caveats = [
      this.strayed &&
        `some positions lie far outside the area of ${titleOf(from.crs)}, so the system or the order of x and y may be wrong`,
      all[0].isOnSphere &&
        `programs disagree on ${projected.join(' or ')} by up to 25 km; it is taken on a sphere, as in PROJ before 9.8`,
      datums && datumCaveat(proj, datums, { all, used, strayed: this.used.has(-1) }),
    ];
    return caveats.filter(Boolean).join('; ') || undefined;
  }

  private move(given: Float64Array): Float64Array {
    const { operations } = this.route;
    const moved = given.slice();
    const choices = new Int32Array(given.length / 2);
    operations.choose(given, choices);
    for (let start = 0, end = 1; start < choices.length; start = end++) {
      const choice = choices[start];
      while (end < choices.length && choices[end] === choice) end++;
      const [before, after] = [given, moved].map((each) => each.subarray(2 * start, 2 * end));
      operations.run(choice, after);
      this.check(choice, before, after);
    }
    return moved;
  }

  /** Withdraws the answers that cannot be right, and takes note of the others. */
  private check(choice: number, given: Float64Array, moved: Float64Array): void {
    const { from, to, operations, inDegrees, areas, toDegrees, shiftArea } = this.route;
    const degrees = inDegrees[0] ? given : toDegrees ? given.slice() : moved;
    toDegrees?.run(-1, degrees);
    const planes = [from, to].flatMap(({ crs }, side) => (crs.kind === 'projected' ? side : []));
    let back: Float64Array | undefined;
    let isUsed = false;
    for (let at = 0; at < given.length; at += 2) {
      const x = degrees[at];
      const y = degrees[at + 1];
      if (inDegrees[0] && inDegrees[1] && !isPosition(x, y)) {
        // A position off the globe is passed on, for the reader to name.
        moved.set(given.subarray(at, at + 2), at);
        continue;
      }
      if (Number.isNaN(moved[at])) continue;
      let isAtHome = true;
      for (const side of planes) isAtHome &&= !!areas[side] && inArea(areas[side], x, y);
      if (!isAtHome) {
        if (!back) operations.run(choice, (back = moved.slice()), INVERSE);
        if (!this.isNear(given, back, at)) {
          moved.fill(NaN, at, at + 2);
          continue;
        }
        if (planes[0] === 0 && areas[0]) this.strayed ||= !inArea(areas[0], x, y, AREA_MARGIN);
      }
      if (shiftArea && !inArea(shiftArea, x, y)) this.used.add(-1);
      isUsed = true;
    }
    if (isUsed) this.used.add(choice);
  }

  private isNear(given: Float64Array, back: Float64Array, at: number): boolean {
    const [dx, dy] = [back[at] - given[at], back[at + 1] - given[at + 1]];
    const { crs } = this.route.from;
    if (crs.kind === 'projected') return dx * dx + dy * dy < ROUND_TRIP.units ** 2;
    const circle = crs.unit === 'grad' ? 400 : 360;
    const turn = dx - circle * Math.round(dx / circle);
    const width = Math.cos((given[at + 1] * 2 * Math.PI) / circle);
    return Math.hypot(turn * width, dy) < ROUND_TRIP.degrees;
  }
}
