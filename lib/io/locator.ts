// From the coordinates of a batch, as they are written, to those that can be searched with.
import type { Floats } from '../core/base/arrays.js';
import { MAX_COORDINATE, NO_ID } from '../core/base/limits.js';
import {
  firstVertexOf,
  GeometryArray,
  MULTI_POINT,
  POINT,
  typeOf,
} from '../geometry/array/index.js';
import { isPosition } from '../search/globe/globe.js';
import type { Batch } from '../table/index.js';
import type { Axes } from './axes.js';
import type { Source } from './bytes/source.js';
import type { Crs } from './crs/crs.js';
import { type Settings, warn } from './options.js';
import { allRows } from './packed-rows.js';
import { type Evidence, place, type Placement, type PlacementFindings } from './placement.js';
import { areAllUsable, coordinateLimit, isUsable, offGlobe, Skips } from './usable-rows.js';

/** All that a locator needs to know of its file. It survives `postMessage`. */
export interface Survey extends Evidence {
  /** Absent for a file of geometries. */
  axes?: Axes;
  /** What to call a row that has no line. */
  noun: string;
  /** Whether the first vertex of a file of geometries has a height. */
  hasHeights: boolean;
  /** Whether its first rows hold more than one vertex each. */
  hasShapes: boolean;
  curvedEdges: boolean;
}

/** What a locator in another thread has found out. It survives `postMessage`. */
export interface LocatorFindings {
  skips: Pick<Skips, 'count' | 'places' | 'noun'>;
  placement: PlacementFindings;
  systems: string[];
  sawEdges: boolean;
  problem?: string;
}

/** The usable rows of a batch. Both arrays may be the batch's own, and must not be changed. */
export interface Points {
  /** The coordinates of each, then a sphere's radius or a ray's direction. */
  values: Floats;
  rows: Uint32Array;
}

/** The position of each row that is one point, and NaN for the others. */
function positionsOf(shapes: GeometryArray, dimensions: number): Float64Array {
  const { data, length } = shapes;
  const values = new Float64Array(dimensions * length).fill(NaN);
  for (let row = 0; row < length; row++) {
    const vertex = firstVertexOf(data, row);
    const type = shapes.typeAt(row);
    if ((type !== POINT && type !== MULTI_POINT) || firstVertexOf(data, row + 1) !== vertex + 1)
      continue;
    values[dimensions * row] = data.xy[2 * vertex];
    values[dimensions * row + 1] = data.xy[2 * vertex + 1];
    if (dimensions === 3) values[3 * row + 2] = data.z?.[vertex] ?? NaN;
  }
  return values;
}

/** Some of the values of each row, as float64. */
function picked(values: Floats, width: number, kept: number[]): Float64Array {
  if (kept.length === width) return new Float64Array(values);
  const copy = new Float64Array((values.length / width) * kept.length);
  for (let from = 0, to = 0; from < values.length; from += width)
    for (let axis = 0; axis < kept.length; axis++) copy[to++] = values[from + kept[axis]];
  return copy;
}

/** Each batch is to be given to either `points` or `shapes`, once: both count the rows that they skip. */
export class Locator {
  skips: Skips;
  /** How many coordinates a point has. */
  readonly dimensions: number;
  /** Which of a row's own values are delivered. */
  readonly keptAxes: number[];
  private systems: string[] = [];
  private sawEdges = false;
  private problem?: string;
  private checkedHeights = false;
  private everyRow: Uint32Array = new Uint32Array(0);

  private constructor(
    private readonly source: Source,
    private readonly settings: Settings,
    readonly survey: Survey,
    private readonly placement: Placement,
  ) {
    const { axes, hasHeights } = survey;
    const own = axes?.dimensions ?? (hasHeights && settings.partner?.dimensions === 3 ? 3 : 2);
    this.dimensions = placement.geographic ? 2 : own;
    this.keptAxes = [...(axes?.columns.keys() ?? [])].filter(
      (axis) => axis < this.dimensions || axis >= own,
    );
    this.skips = new Skips(source, settings);
  }

  static async open(source: Source, settings: Settings, survey: Survey): Promise<Locator> {
    return new Locator(source, settings, survey, await place(source, settings, survey));
  }

  /** Whether it delivers longitude and latitude. */
  get geographic(): boolean {
    return this.placement.geographic;
  }

  /** The file's own system. Like `frame`, it is certain only when the batches have ended. */
  get crs(): Crs | undefined {
    return this.placement.crs;
  }

  /** The system of the coordinates that it delivers. */
  get frame(): Crs | undefined {
    return this.placement.frame;
  }

  /** Whether those differ from the file's own. */
  get moves(): boolean {
    return this.placement.moves;
  }

  /** Any geometry that is more than a point counts as a row without coordinates. */
  points(batch: Batch): Points {
    const { dimensions, placement } = this;
    if (dimensions === 3 && !this.checkedHeights) placement.checkHeights();
    this.checkedHeights = true;
    if (!batch.geometry) return this.usable(batch, this.coordinates(batch), this.keptAxes.length);
    const positions = dimensions === 2 && !placement.moves && batch.geometry.positions();
    const values = positions || positionsOf(this.placed(batch, batch.geometry), dimensions);
    return this.usable(batch, values, dimensions);
  }

  /** One for each row, and null where none is usable. Rows of coordinates become points. */
  shapes(batch: Batch): GeometryArray {
    if (!batch.geometry) return this.pointShapes(batch);
    const shapes = this.placed(batch, batch.geometry);
    const { rowOffsets } = shapes.data;
    for (let row = 0; row < batch.length; row++)
      if (rowOffsets[row] === rowOffsets[row + 1]) this.skips.add(...this.placeOf(batch, row));
    return shapes;
  }

  /** Takes note of the systems that a file names among its rows, and of what was wrong with any. */
  async note({ systems = [], problem }: Pick<Batch, 'systems' | 'problem'>): Promise<void> {
    if (problem && this.settings.strict) throw this.source.error(problem);
    this.problem ??= problem;
    for (const system of systems) {
      if (!this.systems.includes(system)) this.systems.push(system);
      await this.placement.declare(system);
    }
  }

  /** What was found since the last call. */
  takeFindings(): LocatorFindings {
    const { systems, sawEdges, problem, placement } = this;
    const { count, places, noun } = this.skips;
    [this.skips, this.systems] = [new Skips(this.source, this.settings), []];
    return {
      skips: { count, places, noun },
      placement: placement.findings,
      systems,
      sawEdges,
      problem,
    };
  }

  /** Findings must come in the order of their rows. */
  merge({ skips, placement, systems, sawEdges, problem }: LocatorFindings): void {
    this.skips.merge(skips);
    this.placement.merge(placement);
    this.systems = [...new Set([...this.systems, ...systems])];
    this.sawEdges ||= sawEdges;
    this.problem ??= problem;
  }

  /** Gives the warnings that concern the file as a whole. */
  async finish(): Promise<void> {
    await this.note({ systems: this.systems });
    if (this.problem) warn(this.settings, `${this.source.name}: ${this.problem}`);
    if (this.sawEdges)
      warn(
        this.settings,
        `${this.source.name}: its edges are arcs on the globe, but are taken as straight in longitude and latitude`,
      );
    this.placement.finish();
  }

  private placeOf({ lines, firstRow }: Batch, row: number): [string, number] {
    return lines ? ['line', lines[row]] : [this.survey.noun, firstRow + row + 1];
  }

  private refuseOffGlobe(batch: Batch, row: number, longitude: number, latitude: number): void {
    const { settings, survey } = this;
    if (settings.skipOutOfRange) return;
    const problem = offGlobe(longitude, latitude, survey.axes !== undefined, settings);
    throw this.source.error(`${this.placeOf(batch, row).join(' ')}: ${problem}`);
  }

  private coordinates({ coordinates = new Float64Array(0) }: Batch): Floats {
    const { placement, keptAxes } = this;
    const width = this.survey.axes?.columns.length ?? 0;
    if (!placement.moves && keptAxes.length === width) return coordinates;
    const values = picked(coordinates, width, keptAxes);
    placement.move(values, keptAxes.length);
    return values;
  }

  private usable(batch: Batch, given: Floats, width: number): Points {
    const { length } = batch;
    const { geographic, settings } = this;
    const limit = coordinateLimit(given, settings);
    const { shape } = settings;
    if (this.everyRow.length < length) this.everyRow = allRows(length);
    let [values, rows] = [given, this.everyRow];
    if (!shape && areAllUsable(given, limit, geographic))
      return { values, rows: rows.subarray(0, length) };
    let kept = 0;
    for (let row = 0, at = 0; row < length; row++, at += width) {
      const usable = isUsable(given, at, width, limit, shape);
      if (usable && (!geographic || isPosition(given[at], given[at + 1]))) {
        if (kept < row) {
          for (let axis = 0; axis < width; axis++) values[kept * width + axis] = given[at + axis];
          rows[kept] = row;
        }
        kept++;
        continue;
      }
      if (usable) this.refuseOffGlobe(batch, row, given[at], given[at + 1]);
      this.skips.add(...this.placeOf(batch, row));
      if (values === given) [values, rows] = [given.slice(), rows.slice(0, length)];
    }
    return { values: values.subarray(0, kept * width), rows: rows.subarray(0, kept) };
  }

  private pointShapes(batch: Batch): GeometryArray {
    const { values, rows } = this.points(batch);
    const width = this.keptAxes.length;
    const z = this.dimensions === 3 ? picked(values, width, [2]) : undefined;
    const points = GeometryArray.fromPositions(picked(values, width, [0, 1]), z);
    if (rows.length === batch.length) return points;
    const spread = new Uint32Array(batch.length).fill(NO_ID);
    rows.forEach((row, point) => (spread[row] = point));
    return points.take(spread);
  }

  /** In the system that is wanted, with null for each row that is empty or has a vertex out of bounds. */
  private placed(batch: Batch, written: GeometryArray): GeometryArray {
    const { placement, geographic } = this;
    const shapes = placement.moveShapes(written);
    const { data, length } = shapes;
    const { xy, rowOffsets, tags } = data;
    if (this.survey.curvedEdges)
      this.sawEdges ||= tags.some((tag) => typeOf(tag) !== POINT && typeOf(tag) !== MULTI_POINT);
    const limit = MAX_COORDINATE.float64;
    let kept: Uint32Array | undefined;
    for (let row = 0, at = 0; row < length; row++) {
      const end = 2 * firstVertexOf(data, row + 1);
      let usable = at < end || rowOffsets[row] === rowOffsets[row + 1];
      let off = -1;
      for (; at < end; at += 2) {
        if (!(Math.abs(xy[at]) <= limit && Math.abs(xy[at + 1]) <= limit)) usable = false;
        else if (geographic && off < 0 && !isPosition(xy[at], xy[at + 1])) off = at;
      }
      if (usable && off >= 0) this.refuseOffGlobe(batch, row, xy[off], xy[off + 1]);
      if (!usable || off >= 0) (kept ??= allRows(length))[row] = NO_ID;
    }
    return kept ? shapes.take(kept) : shapes;
  }
}
