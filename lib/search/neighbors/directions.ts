import type { Backend } from '../../core/backend/backend.js';
import { allocate, type Coordinates } from '../../core/base/arrays.js';
import { input } from '../../core/buffers/scratch.js';
import type { Header } from '../../core/bytes/header.js';
import type { Flat, PointLike, Rows } from '../../core/input/rows.js';
import { chordScale, noDirection, normalize } from '../metrics/angle.js';
import { greatestKeyWithin, type Monotonic } from '../metrics/threshold.js';
import { Cartesian, chordEpsilon, type Space } from './space.js';

/** The space of the angular metric: vectors and radians, searched as chords of the unit sphere. */
export class Directions implements Space {
  private readonly vectors: Cartesian;
  private readonly chords: Monotonic;

  constructor(private readonly header: Header) {
    this.vectors = new Cartesian(header);
    this.chords = chordScale(header.precision === 'float32');
  }

  /** Refuses the first row that is zero in the precision of the index. */
  checkRows({ values, count, width }: Flat, name: string): void {
    const round = this.chords.single ? Math.fround : Number;
    for (let row = 0; row < count; row++) {
      let axis = 0;
      while (axis < width && round(values[row * width + axis]) === 0) axis++;
      if (axis === width) throw noDirection(`${name} row ${row}`);
    }
  }

  writeQuery(query: PointLike): void {
    this.vectors.writeQuery(query);
    const { dimensionless, dimensions } = this.header;
    if (!dimensionless && !normalize(input, 0, dimensions, this.chords.single))
      throw noDirection('query');
  }

  readQueries(queries: Rows, backend: Backend): Flat {
    const flat = this.vectors.readQueries(queries, backend);
    if (!this.header.dimensionless) this.checkRows(flat, 'queries');
    return flat;
  }

  toKernelPoints(vectors: Coordinates): Float64Array {
    const { dimensions } = this.header;
    const units = allocate(Float64Array, vectors.length);
    units.set(vectors);
    for (let start = 0; start < units.length; start += dimensions)
      normalize(units, start, dimensions, this.chords.single);
    return units;
  }

  toKernelRadius(angle: number): number {
    return greatestKeyWithin(this.chords, angle);
  }

  toKernelEpsilon(epsilon: number): number {
    return chordEpsilon(epsilon);
  }

  fromKernelDistances(distances: Float64Array, count: number): void {
    for (let i = 0; i < count; i++)
      if (distances[i] !== Infinity) distances[i] = this.chords.toDistance(distances[i]);
  }
}
