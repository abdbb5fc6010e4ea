import { MAX_COORDINATE } from '../../../core/base/limits.js';
import { badCoordinate } from '../../../core/input/rows.js';
import type { GeometryData } from '../../../geometry/array/index.js';
import { POLYGON, typeOf } from '../../../geometry/array/index.js';
import { badPosition, isPosition } from '../../../search/globe/globe.js';
import { jumps, onTheMap, type Path } from '../antimeridian.js';
import type { Conventions } from '../geojson.js';
import { HOLE, LINE, NUMBER_SHIFT, PART_WORDS, type Shapes, SHELL } from '../layout.js';
import { markPoles } from '../poles.js';

/** Reprojected data overshoots the edges of the map by a few units in the last place. */
const OVERSHOOT = 1e-9;

function snapped(degrees: number, edge: number): number {
  const beyond = Math.abs(degrees) - edge;
  return beyond > 0 && beyond <= OVERSHOOT ? Math.sign(degrees) * edge : degrees;
}

/**
 * The few features whose vertices cannot be stored as they were given. It closes their rings, keeps
 * their edges on the map, and refuses coordinates that are out of range.
 */
export class RewrittenFeatures implements Shapes {
  readonly xs: number[] = [];
  readonly ys: number[] = [];
  readonly parts: number[] = [];

  private firstPart = 0;
  private name = '';
  private readonly path = { xs: [0.5], ys: [0.5], count: 0, closed: false };

  constructor(
    private readonly data: GeometryData,
    private readonly conventions: Conventions,
  ) {}

  get partCount(): number {
    return this.parts.length / PART_WORDS;
  }

  /** Adds a part for each path of a row, which errors call `name`. */
  add(row: number, name: string): void {
    const { rowOffsets, geometryOffsets, tags } = this.data;
    this.firstPart = this.partCount;
    this.name = name;
    for (let geometry = rowOffsets[row]; geometry < rowOffsets[row + 1]; geometry++) {
      const [first, end] = [geometryOffsets[geometry], geometryOffsets[geometry + 1]];
      if (typeOf(tags[geometry]) === POLYGON) this.addPolygon(first, end);
      else if (first < end) this.addPart(first, LINE);
    }
  }

  private addPolygon(firstRing: number, end: number): void {
    const { pathOffsets } = this.data;
    const polar: number[] = [];
    let shell = -1;
    for (let ring = firstRing; ring < end; ring++) {
      const part = this.partCount;
      const isEmpty = pathOffsets[ring] === pathOffsets[ring + 1];
      if (shell < 0 && !isEmpty) shell = part;
      const role = isEmpty ? LINE : part === shell ? SHELL : HOLE;
      if (this.addPart(ring, role, role === HOLE ? part - shell : 0)) polar.push(part);
    }
    if (polar.length > 0) markPoles(this, shell, polar);
  }

  /** Tells whether it is a ring that goes round the poles. */
  private addPart(given: number, role: number, afterShell = 0): boolean {
    const { xs, ys } = this;
    const first = xs.length;
    const path = this.readPath(given, role !== LINE);
    let turns = 0;
    if (this.conventions.geographic) turns = this.unwrap(path);
    else {
      for (let at = 0; at < path.count; at++) {
        xs.push(path.xs[at]);
        ys.push(path.ys[at]);
      }
    }
    const tag = ((this.partCount - this.firstPart) << NUMBER_SHIFT) | role;
    this.parts.push(first, xs.length - first, 0, 0, tag, afterShell);
    return role !== LINE && turns % 2 !== 0;
  }

  private readPath(given: number, closed: boolean): Path {
    const { path } = this;
    const { xs, ys } = path;
    const { xy, pathOffsets } = this.data;
    const { geographic } = this.conventions;
    const first = pathOffsets[given];
    let length = pathOffsets[given + 1] - first;
    for (let at = 0; at < length; at++) {
      const x = xy[2 * (first + at)];
      const y = xy[2 * (first + at) + 1];
      const isInRange =
        Math.abs(x) <= (geographic ? 180 : MAX_COORDINATE.float64) &&
        Math.abs(y) <= (geographic ? 90 : MAX_COORDINATE.float64);
      if (isInRange) {
        xs[at] = x;
        ys[at] = y;
      } else [xs[at], ys[at]] = this.oddPosition(x, y, at);
    }
    if (closed && (xs[0] !== xs[length - 1] || ys[0] !== ys[length - 1])) {
      xs[length] = xs[0];
      ys[length++] = ys[0];
    }
    path.count = length;
    path.closed = closed;
    return path;
  }

  private oddPosition(x: number, y: number, at: number): [number, number] {
    const [longitude, latitude] = [snapped(x, 180), snapped(y, 90)];
    if (this.conventions.geographic && isPosition(longitude, latitude))
      return [longitude, latitude];
    const name = `position ${at} in part ${this.partCount - this.firstPart} of ${this.name}`;
    const limit = MAX_COORDINATE.float64;
    for (const value of [x, y])
      if (!(Math.abs(value) <= limit)) throw badCoordinate(name, value, limit);
    const error = badPosition(name, x, y);
    error.message += '. Projected coordinates need geographic: false';
    throw error;
  }

  /** Stores a path as `Layout` describes, and gives how often it jumped round the globe. */
  private unwrap(path: Path): number {
    const { xs, ys } = this;
    let turns = 0;
    let shift = onTheMap(path.xs[0]) === path.xs[0] ? 0 : -360 * Math.sign(path.xs[0]);
    for (let at = 0; at < path.count; at++) {
      const x = path.xs[at];
      const run = at === 0 ? 0 : x - path.xs[at - 1];
      let jump = 0;
      if (Math.abs(run) > 180 && jumps(path, at - 1, this.conventions, this.name)) {
        turns += Math.round(run / 360);
        shift -= jump = 360 * Math.round(run / 360);
      }
      xs.push(x + shift);
      ys.push(path.ys[at]);
      while (x + shift >= 180 || x + shift < -180) {
        shift -= 360 * Math.sign(x + shift);
        xs.push(NaN, path.xs[at - 1] + (shift + jump), x + shift);
        ys.push(NaN, path.ys[at - 1], path.ys[at]);
      }
    }
    return turns;
  }
}
