import { type Axes, chooseAxes } from '../axes.js';
import { Growable } from '../growable.js';
import type { Settings } from '../options.js';
import { packedLayout, type RecordLayout } from '../records.js';
import { bytesOf, type Source } from '../source.js';
import { type RawBatch, type RawStream, recordBatch } from '../stream.js';

/** Collects polygons as fans of triangles. */
export class Faces {
  readonly triangles = new Growable(Uint32Array);
  private corners = 0;
  private first = 0;
  private previous = 0;
  private highest = -1;

  constructor(private readonly source: Source) {}

  /** Starts a polygon. One with fewer than three corners gives no triangle. */
  begin(): void {
    this.corners = 0;
  }

  corner(vertex: number): void {
    if (vertex >>> 0 !== vertex)
      throw this.source.error(`a face refers to vertex ${vertex}, which does not exist`);
    if (vertex > this.highest) this.highest = vertex;
    if (this.corners === 0) this.first = vertex;
    if (this.corners++ >= 2) {
      this.triangles.push(this.first);
      this.triangles.push(this.previous);
      this.triangles.push(vertex);
    }
    this.previous = vertex;
  }

  finish(vertices: number): void {
    if (this.highest >= vertices)
      throw this.source.error(
        `the faces need ${this.highest + 1} vertices, but there are ${vertices}`,
      );
  }
}

/** Vertices, and their lines where they come from text. */
export interface Vertices {
  positions: Float32Array | Float64Array;
  lines?: Float64Array;
}

/** The stream of a format whose vertices are no more than x, y and z. */
export function vertexStream(
  source: Source,
  settings: Settings,
  type: 'float32' | 'float64',
  read: (faces: Faces) => AsyncIterable<Vertices>,
): RawStream {
  const columns = ['x', 'y', 'z'];
  const layout: RecordLayout = packedLayout([type, type, type]);
  const axes: Axes = chooseAxes(source, columns, settings);
  const faces = new Faces(source);
  async function* batches(): AsyncGenerator<RawBatch, void> {
    let count = 0;
    for await (const { positions, lines } of read(faces)) {
      count += positions.length / 3;
      yield recordBatch(bytesOf(positions), layout, axes, lines);
    }
    faces.finish(count);
  }
  return { axes, columns, layout, batches: batches(), triangles: faces.triangles };
}
