import type { Backend } from '../../core/backend/backend.js';
import { type Coordinates, isList } from '../../core/base/arrays.js';
import { MAX_COORDINATE, MAX_DIMENSIONS } from '../../core/base/limits.js';
import type { Header } from '../../core/bytes/header.js';
import { writePoint } from '../../core/input/query.js';
import {
  checkCoordinates,
  type Flat,
  flatten,
  type PointLike,
  type Rows,
} from '../../core/input/rows.js';

/** Translates between the caller's coordinates and distances and those that a kernel works in. */
export interface Space {
  /** Checks one query and writes it to the scratch input. */
  writeQuery(query: PointLike): void;
  /** Checks the queries of a batch. */
  readQueries(queries: Rows, backend: Backend): Flat;
  /** Checked queries, in the kernel's coordinates. */
  toKernelPoints(points: Coordinates, backend: Backend): Coordinates;
  toKernelRadius(radius: number): number;
  toKernelEpsilon(epsilon: number): number;
  /** Converts the first `count` in place. */
  fromKernelDistances(distances: Float64Array, count: number): void;
}

/** For angles searched as chords. They outgrow chords, most of all at half a turn; this is safe even there. */
export function chordEpsilon(epsilon: number): number {
  return epsilon === 0 ? 0 : 1 / Math.sin(Math.PI / 2 / (1 + epsilon)) - 1;
}

/** The space of an index that stores coordinates as they are given. */
export class Cartesian implements Space {
  private readonly limit: number;

  constructor(private readonly header: Header) {
    this.limit = MAX_COORDINATE[header.precision];
  }

  writeQuery(query: PointLike): void {
    const { dimensionless, dimensions } = this.header;
    const expected =
      dimensionless && isList(query) ? Math.min(query.length, MAX_DIMENSIONS) : dimensions;
    writePoint(query, 'query', expected, this.limit);
  }

  readQueries(queries: Rows, backend: Backend): Flat {
    const { dimensionless, dimensions, precision } = this.header;
    const flat = flatten(queries, 'queries', dimensionless ? undefined : dimensions);
    checkCoordinates(flat, 'queries', precision, backend);
    // A dimensionless index is empty, so only the number of queries matters.
    return dimensionless
      ? { values: new Float64Array(flat.count * dimensions), count: flat.count, width: dimensions }
      : flat;
  }

  toKernelPoints(points: Coordinates): Coordinates {
    return points;
  }

  toKernelRadius(radius: number): number {
    return radius;
  }

  toKernelEpsilon(epsilon: number): number {
    return epsilon;
  }

  fromKernelDistances(): void {}
}
