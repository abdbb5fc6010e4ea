// Which system the coordinates of a file are in, and which they are wanted in.
import type { GeometryArray, GeometryData } from '../geometry/array/index.js';
import { isPosition } from '../search/globe/globe.js';
import { type Settings, optionName, warn } from './options.js';
import type { Source } from './bytes/source.js';
import { type Crs, WGS84 } from './crs/crs.js';
import {
  declaredCrs,
  type Findings,
  resolveCrs,
  sameCrs,
  titleOf,
  type Transformation,
  transformation,
  transformGeometries,
} from './crs/index.js';

/** What a reader knows of its coordinates. */
export interface Evidence {
  declared: string | undefined;
  /** Whether its format or the names of its columns say that they are degrees. */
  degrees: boolean;
  /** Clouds and meshes stay in their own units. */
  cloud: boolean;
  /** Some of its first positions. */
  sample: number[][];
}

export interface PlacementFindings {
  bentBy: number;
  route?: Findings;
}

/** More than the rounding of a projection and its inverse, in metres or feet. */
const SAME_PLACE = 1e-3;
const METRES_PER_DEGREE = 111_195;
/** How far an edge may move, by being straight in another system, before the user is told. */
const BENT_EDGE_METRES = 10;

/** The system of the Cartesian data that these coordinates are queries of. */
export function planeOf({ partner }: Settings): Crs | undefined {
  return partner?.geographic === false ? partner.crs : undefined;
}

/** The ends of the longest edge, as x0, y0, x1, y1. */
function longestEdge({ pathOffsets, xy }: GeometryData): number[] | undefined {
  let [longest, found] = [0, 0];
  for (let path = 1; path < pathOffsets.length; path++) {
    for (let at = 2 * pathOffsets[path - 1]; at + 2 < 2 * pathOffsets[path]; at += 2) {
      const length = (xy[at + 2] - xy[at]) ** 2 + (xy[at + 3] - xy[at + 1]) ** 2;
      if (length > longest && length < Infinity) [longest, found] = [length, at];
    }
  }
  return longest > 0 ? [...xy.subarray(found, found + 4)] : undefined;
}

export class Placement {
  /** The file's own system, if it or the caller names one. */
  crs?: Crs;
  /** The system of the coordinates that are delivered. */
  frame?: Crs;
  geographic = false;
  private transform?: Transformation;
  private ends?: { from: Crs; to: Crs };
  private readonly declarations = new Set<string>();
  private bentBy = 0;

  constructor(
    private readonly source: Source,
    private readonly settings: Settings,
    private readonly evidence: Evidence,
  ) {}

  get moves(): boolean {
    return this.transform?.moves ?? false;
  }

  async settle(): Promise<this> {
    const { settings } = this;
    const { declared } = this.evidence;
    const own = declared === undefined ? undefined : await declaredCrs(declared);
    if (declared !== undefined) this.declarations.add(declared);
    this.crs =
      settings.crs === undefined
        ? own
        : await resolveCrs(settings.crs, optionName(settings, 'crs'));
    if (own && own.kind !== 'other' && this.crs && own.name !== this.crs.name)
      this.warn(`it declares ${titleOf(own)}, but is read as ${titleOf(this.crs)}`);
    await this.route();
    return this;
  }

  /** Takes note of a system that the file names after its first coordinates. */
  async declare(declaration: string): Promise<void> {
    const { source, settings, crs, geographic } = this;
    if (settings.crs !== undefined || this.declarations.has(declaration)) return;
    this.declarations.add(declaration);
    const late = await declaredCrs(declaration);
    if (crs?.name === late.name) return;
    const option = optionName(settings, 'crs');
    if (crs) {
      const alike =
        crs.kind === 'geographic' &&
        late.kind === 'geographic' &&
        !(await transformation(crs, late)).moves;
      if (alike || (settings.geographic !== undefined && !this.moves)) return;
      throw source.error(
        `it mixes ${titleOf(crs)} and ${titleOf(late)}; if all of it is in one system, name that with ${option}`,
      );
    }
    const moved = this.moves;
    this.crs = late;
    await this.route();
    if (moved || this.moves || geographic !== this.geographic)
      throw source.error(
        `it names its system, ${titleOf(late)}, only after its coordinates; name it with ${option}`,
      );
  }

  move(values: Float64Array, stride: number): void {
    this.transform?.apply(values, stride);
  }

  moveShapes(shapes: GeometryArray): GeometryArray {
    const { transform, ends } = this;
    if (!transform?.moves || !ends) return shapes;
    const edge = longestEdge(shapes.data);
    if (edge) this.checkEdge(edge);
    return transformGeometries(shapes, transform, ends);
  }

  /** Measures how far the middle of an edge, given as x0, y0, x1, y1, is from where it was drawn. */
  private checkEdge([x0, y0, x1, y1]: number[]): void {
    const moved = [x0, y0, x1, y1, (x0 + x1) / 2, (y0 + y1) / 2];
    this.transform?.apply(moved, 2);
    const inDegrees = this.frame?.kind === 'geographic';
    const yScale = inDegrees ? METRES_PER_DEGREE : (this.frame?.metresPerUnit ?? 1);
    const xScale = inDegrees ? yScale * Math.cos((moved[5] * Math.PI) / 180) : yScale;
    const [dx, dy, mx, my] = [2, 3, 4, 5].map(
      (at) => (moved[at] - moved[at % 2]) * (at % 2 ? yScale : xScale),
    );
    const bend = Math.abs(dx * my - dy * mx) / Math.hypot(dx, dy);
    if (bend > this.bentBy) this.bentBy = bend;
  }

  /** Heights are never transformed, which is worth saying where their unit is in doubt. */
  checkHeights(): void {
    const [from, to] = [this.crs, this.frame].map((crs) => crs?.metresPerUnit ?? 1);
    if (this.moves && Math.abs(from - to) > 1e-4)
      this.warn(
        `only x and y are transformed; its heights are taken as they are, in the unit of the data (${this.frame?.unit})`,
      );
  }

  /** What another thread's `finish` must know of the coordinates that this one moved. */
  get findings(): PlacementFindings {
    return { bentBy: this.bentBy, route: this.transform?.findings };
  }

  merge({ bentBy, route }: PlacementFindings): void {
    this.bentBy = Math.max(this.bentBy, bentBy);
    if (route) this.transform?.merge(route);
  }

  /** Tells what the transformation of all the coordinates is worth. */
  finish(): void {
    const { transform, bentBy, settings } = this;
    if (transform?.caveat) this.warn(transform.caveat);
    if (bentBy > BENT_EDGE_METRES && !settings.decidesInPlane)
      this.warn(
        `only corners are transformed, so a long edge lies about ${Number(bentBy.toPrecision(2))} m from where it was drawn; ${optionName(settings, 'geographic', false)} keeps the file's own plane`,
      );
  }

  private warn(message: string): void {
    warn(this.settings, `${this.source.name}: ${message}`);
  }

  /** The system that the coordinates are really in. */
  private origin(): Crs | undefined {
    const { crs, settings } = this;
    const { degrees, sample } = this.evidence;
    const fitsGlobe = sample.length > 0 && sample.every(([x, y]) => isPosition(x, y));
    if (!crs) {
      // Against data in a plane, numbers that cannot be degrees are in that plane already.
      const inPlane = planeOf(settings) && !sample.some(([x, y]) => isPosition(x, y));
      return degrees && !(inPlane && sample.length > 0) ? WGS84 : undefined;
    }
    if (crs.kind === 'geographic' || !fitsGlobe) return crs;
    if (settings.geographic === true && settings.crs === undefined) return WGS84;
    if (crs.kind === 'projected' && this.destination(crs))
      this.warn(
        `its coordinates look like degrees, but are read as ${titleOf(crs)}; if they are degrees, use ${optionName(settings, 'crs', WGS84.name)}`,
      );
    return crs;
  }

  /** The system that they are wanted in, unless they are to stay as they are written. */
  private destination(origin: Crs): Crs | undefined {
    const { partner, geographic } = this.settings;
    const { cloud, degrees } = this.evidence;
    if (planeOf(this.settings)) return planeOf(this.settings);
    if (geographic !== undefined) return geographic ? WGS84 : undefined;
    if (this.settings.keepsSystem) return sameCrs(origin, WGS84) ? WGS84 : undefined;
    if (partner)
      return partner.geographic || (origin.kind === 'geographic' && degrees) ? WGS84 : undefined;
    return cloud && !degrees ? undefined : WGS84;
  }

  private async route(): Promise<void> {
    const { source, settings } = this;
    const origin = this.origin();
    const destination = origin && this.destination(origin);
    this.frame = destination ?? this.crs;
    this.geographic = destination !== undefined && !planeOf(settings);
    if (!origin || !destination) return;
    const bothPlane = origin.kind !== 'geographic' && destination.kind !== 'geographic';
    try {
      this.transform = await transformation(origin, destination);
      this.ends = { from: origin, to: destination };
    } catch (error) {
      const { message } = error as Error;
      if (bothPlane)
        return this.warn(`${message}, so the queries are taken to be in the system of the data`);
      const advice =
        origin.kind === 'geographic' && planeOf(settings)
          ? 'name the system of the data, or give the queries in its units'
          : `name its system with ${optionName(settings, 'crs')}, or use ${optionName(settings, 'geographic', false)} to keep its own units`;
      throw source.error(`${message}; ${advice}`);
    }
    // Two files often name one plane differently, and then their coordinates keep their digits.
    if (bothPlane && this.leavesSample()) this.transform = undefined;
  }

  private leavesSample(): boolean {
    const before = this.evidence.sample.flatMap(([x, y]) => [x, y]);
    const after = [...before];
    this.transform?.apply(after, 2);
    return (
      before.length > 0 && before.every((value, at) => Math.abs(value - after[at]) < SAME_PLACE)
    );
  }
}

export function place(source: Source, settings: Settings, evidence: Evidence): Promise<Placement> {
  return new Placement(source, settings, evidence).settle();
}
