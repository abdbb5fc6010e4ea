import type { Backend } from '../../core/backend/backend.js';
import { allocate, type Coordinates } from '../../core/base/arrays.js';
import { rangeError } from '../../core/base/errors.js';
import { input } from '../../core/buffers/scratch.js';
import { writePosition } from '../../core/input/query.js';
import {
  badCoordinate,
  type Flat,
  flattenPositions,
  type PointLike,
  type Rows,
} from '../../core/input/rows.js';
import { greatestKeyWithin } from '../metrics/threshold.js';
import { chordEpsilon, type Space } from '../neighbors/space.js';
import { globeFallback } from './fallback/kernels.js';
import { chordToMetres, metresToChord, writeUnitVector } from './sphere.js';

const CHORDS = { single: false, toDistance: chordToMetres, toKey: metresToChord };

/** Longitudes may run from -180 to 180 or from 0 to 360. */
export function isPosition(longitude: number, latitude: number): boolean {
  return Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90;
}

export function badPosition(name: string, longitude: number, latitude: number): Error {
  const infinite = [longitude, latitude].find((value) => !Number.isFinite(value));
  if (infinite !== undefined) return badCoordinate(name, infinite, Infinity);
  const problem =
    Math.abs(latitude) > 90
      ? `latitude ${latitude}, outside -90 to 90; positions are [longitude, latitude], so are the two swapped?`
      : `longitude ${longitude}, outside -360 to 360; positions are in degrees`;
  return rangeError('ERR_OUT_OF_RANGE', `${name} has ${problem}`);
}

export function readPositions(data: unknown, name: string): Flat {
  const flat = flattenPositions(data, name);
  const { values } = flat;
  for (let at = 0; at < values.length; at += 2) {
    if (!isPosition(values[at], values[at + 1]))
      throw badPosition(`${name} row ${at / 2}`, values[at], values[at + 1]);
  }
  return flat;
}

/** Longitude and latitude in degrees and arcs in metres, searched as chords of the unit sphere. */
class Globe implements Space {
  writeQuery(query: PointLike): void {
    writePosition(query, 'query', Number.MAX_VALUE);
    if (!isPosition(input[0], input[1])) throw badPosition('query', input[0], input[1]);
    writeUnitVector(input[0], input[1], input, 0);
  }

  readQueries(queries: Rows): Flat {
    return readPositions(queries, 'queries');
  }

  toKernelPoints(positions: Coordinates, backend: Backend): Float64Array {
    const points = allocate(Float64Array, (positions.length / 2) * 3);
    backend.kernel(globeFallback).project(positions, points);
    return points;
  }

  toKernelRadius(metres: number): number {
    return greatestKeyWithin(CHORDS, metres);
  }

  toKernelEpsilon(epsilon: number): number {
    return chordEpsilon(epsilon);
  }

  fromKernelDistances(distances: Float64Array, count: number): void {
    for (let i = 0; i < count; i++)
      if (distances[i] !== Infinity) distances[i] = chordToMetres(distances[i]);
  }
}

export const globe = new Globe();
