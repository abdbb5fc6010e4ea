import { chooseAxes } from '../axes.js';
import { Growable } from '../growable.js';
import type { Settings } from '../options.js';
import { gather, packedLayout, type RecordLayout } from '../records.js';
import { bytesOf, type Source } from '../bytes/source.js';
import type { Reading } from '../format.js';
import { recordReading, type Records } from './reading.js';

/** Ends one strip of triangles, and starts the next. */
const RESTART = -1;

/** Collects polygons and strips as triangles. */
export class Faces {
  readonly triangles = new Growable(Uint32Array);
  /** Where the fan of each polygon of four or more corners starts and ends in `triangles`. */
  private readonly fans = new Growable(Float64Array);
  private readonly vertexRecords: Buffer[] = [];
  private strip = false;
  private corners = 0;
  private first = 0;
  private previous = 0;
  private highest = -1;

  constructor(private readonly source: Source) {}

  /** Starts a polygon, which becomes a fan, or a strip. Fewer than three corners give nothing. */
  begin(strip = false): void {
    this.strip = strip;
    this.corners = 0;
  }

  corner(vertex: number): void {
    const { strip, first, previous } = this;
    if (strip && vertex === RESTART) return this.begin(true);
    if (vertex >>> 0 !== vertex)
      throw this.source.error(`a face refers to vertex ${vertex}, which does not exist`);
    if (vertex > this.highest) this.highest = vertex;
    const place = this.corners++;
    this.previous = vertex;
    if (place === 0) this.first = vertex;
    if (place < 2) return;
    if (!strip) return this.extendFan(first, previous, vertex);
    this.first = previous;
    // Repeated vertices only join strips, and every other triangle of a strip is wound backwards.
    if (first === previous || previous === vertex || vertex === first) return;
    if (place % 2 === 0) this.add(first, previous, vertex);
    else this.add(previous, first, vertex);
  }

  /** Keeps vertices until `finish`, as a face may come before its corners. */
  keep(records: Buffer): void {
    this.vertexRecords.push(records);
  }

  /** `columns` are the fields of `layout` that hold x, y and z. */
  async finish(vertices: number, layout: RecordLayout, columns: number[]): Promise<void> {
    if (this.highest >= vertices)
      throw this.source.error(
        `the faces need ${this.highest + 1} vertices, but there are ${vertices}`,
      );
    const records = this.vertexRecords.splice(0);
    if (this.fans.length === 0 || columns.length < 3) return;
    const positions = gather(Buffer.concat(records), layout, columns.slice(0, 3));
    const { mendConcaveFans } = await import('./concave.js');
    await mendConcaveFans(this.triangles.array, this.fans.take(), positions);
  }

  private extendFan(a: number, b: number, c: number): void {
    const { corners, fans, triangles } = this;
    this.add(a, b, c);
    if (corners < 4) return;
    if (corners === 4) fans.push(triangles.length - 6);
    else fans.length--;
    fans.push(triangles.length);
  }

  private add(a: number, b: number, c: number): void {
    this.triangles.push(a);
    this.triangles.push(b);
    this.triangles.push(c);
  }
}

/** Vertices, and their lines where they come from text. */
export interface Vertices {
  positions: Float32Array | Float64Array;
  lines?: Float64Array;
}

/** A file of a format whose vertices are no more than x, y and z. */
export function vertexReading(
  source: Source,
  settings: Settings,
  type: 'float32' | 'float64',
  read: (faces: Faces) => AsyncIterable<Vertices>,
): Reading {
  const columns = ['x', 'y', 'z'];
  const layout = packedLayout([type, type, type]);
  const axes = chooseAxes(source, columns, settings);
  const faces = new Faces(source);
  async function* batches(): AsyncGenerator<Records, void> {
    let count = 0;
    for await (const { positions, lines } of read(faces)) {
      count += positions.length / 3;
      faces.keep(bytesOf(positions));
      yield { bytes: bytesOf(positions), lines };
    }
    await faces.finish(count, layout, [0, 1, 2]);
  }
  return { ...recordReading(columns, layout, axes, batches()), triangles: faces.triangles };
}
