import { input } from '../../core/buffers/scratch.js';
import { boundsOf, type BoxLike, checkBound, invertedBox } from '../../core/input/query.js';
import { wrongWidth } from '../../core/input/rows.js';
import { badPosition } from './globe.js';
import { angle, COSINE, SINE, turn } from './sphere.js';

/** Covers the rounding of unit vectors many times over. */
const MARGIN = 1e-12;

/** The same meridian, above -180 and up to 180. Exact for the longitudes that an index accepts. */
function wrap(longitude: number): number {
  const rest = longitude % 360;
  return rest > 180 ? rest - 360 : rest <= -180 ? rest + 360 : rest;
}

function sineAndCosine(degrees: number): { sine: number; cosine: number } {
  turn(degrees);
  return { sine: angle[SINE], cosine: angle[COSINE] };
}

/** A closed range of longitude and latitude, which runs east from `west` to `east`. */
export class Region {
  private readonly west: number;
  private readonly east: number;
  private readonly south: number;
  private readonly north: number;
  private readonly everyLongitude: boolean;

  constructor(box: BoxLike) {
    const bounds = boundsOf(box, 'box');
    if (bounds.length !== 4 && bounds.length !== 6) throw wrongWidth('box', 4, bounds.length);
    // A GeoJSON `bbox` may have altitudes.
    const half = bounds.length / 2;
    const [west, south, east, north] = [0, 1, half, half + 1].map((at) =>
      checkBound(bounds[at], 'box'),
    );
    const isEmptyAabb = bounds !== box && south === Infinity && north === -Infinity;
    if (south > north && !isEmptyAabb) throw invertedBox('box', 1, south, north);
    // A box may reach past a pole. One that lies wholly beyond it most likely has its axes swapped.
    const misplaced = south > 90 ? south : north < -90 ? north : undefined;
    if (misplaced !== undefined && Number.isFinite(misplaced))
      throw badPosition('box', 0, misplaced);
    // An infinite bound stands for the edge of the map.
    const [from, to] = [west, east].map((bound) =>
      Number.isFinite(bound) ? bound : 180 * Math.sign(bound),
    );
    this.everyLongitude = to - from >= 360;
    this.west = wrap(from);
    this.east = wrap(to);
    this.south = south;
    this.north = north;
  }

  /** Goes by the numbers given, so a pole is in the region only at one of its longitudes. */
  contains(longitude: number, latitude: number): boolean {
    return latitude >= this.south && latitude <= this.north && this.spans(wrap(longitude));
  }

  /** The region as boxes within the map: two if it crosses the antimeridian, and none if it is empty. */
  rectangles(): number[][] {
    const { west, east } = this;
    const [south, north] = [Math.max(-90, this.south), Math.min(90, this.north)];
    if (south > north) return [];
    if (this.everyLongitude) return [[-180, south, 180, north]];
    if (west <= east) return [[west, south, east, north]];
    return [
      [west, south, 180, north],
      [-180, south, east, north],
    ];
  }

  /** Writes a box around the region's unit vectors to the scratch input. */
  writeEnclosingBox(): void {
    const [low, high] = [this.south, this.north].map((latitude) =>
      sineAndCosine(Math.max(-90, Math.min(90, latitude))),
    );
    const fromAxis = [low.cosine, high.cosine, ...(this.south < 0 && this.north > 0 ? [1] : [])];
    const meridians = [
      this.west,
      this.east,
      ...[-90, 0, 90, 180].filter((extreme) => this.spans(extreme)),
    ].map(sineAndCosine);
    const axes = [
      meridians.flatMap(({ cosine }) => fromAxis.map((radius) => radius * cosine)),
      meridians.flatMap(({ sine }) => fromAxis.map((radius) => radius * sine)),
      [low.sine, high.sine],
    ];
    axes.forEach((values, axis) => {
      input[axis] = Math.min(...values) - MARGIN;
      input[3 + axis] = Math.max(...values) + MARGIN;
    });
  }

  private spans(longitude: number): boolean {
    const { west, east } = this;
    return (
      this.everyLongitude ||
      (west <= east
        ? longitude >= west && longitude <= east
        : longitude >= west || longitude <= east)
    );
  }
}
