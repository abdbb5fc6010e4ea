import { batchSize } from '../../core/backend/batch-size.js';
import { rangeError, typeError } from '../../core/base/errors.js';
import {
  featuresOf,
  GeoJsonReader,
  GeometryArray,
  GeometryBuilder,
  type GeometryData,
  INDEX_RULES,
} from '../../geometry/array/index.js';
import { type AntimeridianRule, checkRule } from './antimeridian.js';

/** How coordinates are read. */
export interface Conventions {
  readonly geographic: boolean;
  readonly antimeridian: AntimeridianRule;
  /** A rectangle near the cut that is taller than this may well be meant to span the map. */
  readonly tallBand?: number;
}

export function checkOnGlobe<T>(option: T, name: string, geographic: boolean): T {
  if (option !== undefined && !geographic)
    throw typeError('ERR_UNSUPPORTED', `${name} has no meaning with geographic: false`);
  return option;
}

/** These conventions, with the `antimeridian` option of a call if it has one. */
export function conventionsFor(conventions: Conventions, antimeridian: unknown): Conventions {
  if (antimeridian === undefined) return conventions;
  checkOnGlobe(antimeridian, 'antimeridian', conventions.geographic);
  return { ...conventions, antimeridian: checkRule(antimeridian) };
}

/** Of the features read at once, and of the points, lines and rings of one. */
export const MAX_PARTS = 2 ** 24;

export function tooLarge(what: string, limit: number): RangeError {
  return rangeError('ERR_TOO_LARGE', `a FeatureIndex takes at most ${limit} ${what}`);
}

const RULES = { ...INDEX_RULES, tooLarge };

/** The rows and vertices that are read between two pauses. */
const PIECE = batchSize(1 << 13);

/** The first `length` rows of some geometries. */
export interface Geometries {
  readonly data: GeometryData;
  readonly length: number;
  /** What errors call the only row. */
  readonly name?: string;
}

/** Anything that a constructor takes. */
export function readAll(source: unknown): Geometries {
  if (source instanceof GeometryArray) return source;
  const features = featuresOf(source);
  const { length } = features;
  if (length > MAX_PARTS) throw tooLarge('features at once', MAX_PARTS);
  const builder = new GeometryBuilder();
  new GeoJsonReader(builder, RULES).readAll(features);
  return { data: builder.columns(), length: builder.length };
}

/** Reads features as they are yielded, and pauses now and then. */
export function* readGradually(features: Iterable<unknown>): Generator<void, Geometries> {
  const builder = new GeometryBuilder();
  const reader = new GeoJsonReader(builder, RULES);
  const pieces: GeometryData[] = [];
  let [length, vertices] = [0, 0];
  // One array that doubled as it grew would be copied in a single long step.
  const endPiece = (): void => {
    vertices += builder.vertexCount;
    pieces.push(builder.finish());
  };
  for (const feature of features) {
    if (length === MAX_PARTS) throw tooLarge('features at once', MAX_PARTS);
    reader.read(feature, length++);
    if (builder.length + builder.vertexCount < PIECE) continue;
    endPiece();
    yield;
  }
  endPiece();
  builder.reserve(vertices);
  for (const piece of pieces) {
    builder.addRows(piece, 0, piece.rowOffsets.length - 1);
    yield;
  }
  return { data: builder.columns(), length };
}

/** Making a builder costs more than most searches. It is missing while a getter of the caller's may run. */
let idle: GeoJsonReader | undefined;

/** A reader that has grown past this many vertices is not kept. */
const MOST_KEPT = 1 << 14;

/** One feature or geometry, which errors call `name`. It is good until the next is read. */
export function readOne(geojson: unknown, name: string): Geometries {
  const reader = idle ?? new GeoJsonReader(new GeometryBuilder(), RULES);
  const { builder } = reader;
  idle = undefined;
  builder.clear();
  reader.read(geojson, name);
  if (builder.vertexCount <= MOST_KEPT) idle = reader;
  return { data: builder.columns(), length: 1, name };
}
