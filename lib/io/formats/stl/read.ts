// STL, text and binary. It repeats a vertex in every triangle that uses it; here they are merged.
import type { Floats } from '../../../core/base/arrays.js';
import { Growable } from '../../growable.js';
import type { Settings } from '../../options.js';
import { viewOf } from '../../records.js';
import type { Source } from '../../bytes/source.js';
import type { OpenFile } from '../../open-file.js';
import type { Reading } from '../../format.js';
import { Words } from '../../text/words.js';
import { type Faces, vertexReading, type Vertices } from '../../clouds/faces.js';
import { allRecords, isMeasured } from '../../clouds/surplus.js';

const HEADER_BYTES = 84;
const TRIANGLE_BYTES = 50;

/** Numbers distinct vertices in the order in which they first come. */
class VertexSet {
  private readonly positions: Growable<Floats>;
  /** Open addressing: a vertex's number plus one, or 0. At most half are filled. */
  private slots = new Uint32Array(1024);
  private readonly key = new Float64Array(3);
  private readonly keyWords = new Int32Array(this.key.buffer);
  private delivered = 0;

  constructor(type: Float32ArrayConstructor | Float64ArrayConstructor) {
    this.positions = new Growable<Floats>(type);
  }

  numberOf(x: number, y: number, z: number): number {
    const { positions } = this;
    const slot = this.slotOf(x, y, z);
    if (this.slots[slot] > 0) return this.slots[slot] - 1;
    positions.append([x, y, z]);
    const count = (this.slots[slot] = positions.length / 3);
    if (2 * count > this.slots.length) this.grow();
    return count - 1;
  }

  /** The vertices that are new since the last call. */
  fresh(): Vertices {
    const { array, length } = this.positions;
    const positions = array.slice(this.delivered, length);
    this.delivered = length;
    return { positions };
  }

  private slotOf(x: number, y: number, z: number): number {
    const { key, keyWords, slots } = this;
    const { array } = this.positions;
    // Adding zero turns -0 into 0.
    key[0] = x + 0;
    key[1] = y + 0;
    key[2] = z + 0;
    let hash = 0;
    for (let word = 0; word < 6; word++) {
      hash = Math.imul(hash ^ keyWords[word], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      const at = 3 * (slots[slot] - 1);
      if (at < 0 || (array[at] === x && array[at + 1] === y && array[at + 2] === z)) return slot;
    }
  }

  private grow(): void {
    const { array, length } = this.positions;
    this.slots = new Uint32Array(2 * this.slots.length);
    for (let at = 0; at < length; at += 3)
      this.slots[this.slotOf(array[at], array[at + 1], array[at + 2])] = at / 3 + 1;
  }
}

/** Whether records have a normal and corners of a sane size. */
function areTriangles(records: Buffer): boolean {
  for (let record = 0; record < records.length; record += TRIANGLE_BYTES) {
    const values = Array.from({ length: 12 }, (_, at) => records.readFloatLE(record + 4 * at));
    const normal = Math.hypot(...values.slice(0, 3));
    if (normal > 1e17 || !values.slice(3).every(isMeasured)) return false;
  }
  return true;
}

async function* readBinary(
  source: Source,
  faces: Faces,
  settings: Settings,
): AsyncGenerator<Vertices, void> {
  const count = (await source.read(HEADER_BYTES, 'an STL header')).readUInt32LE(80);
  const vertices = new VertexSet(Float32Array);
  const triangles = { count, stride: TRIANGLE_BYTES, noun: 'triangle', belong: areTriangles };
  for await (const bytes of allRecords(source, settings, triangles)) {
    const view = viewOf(bytes);
    for (let record = 0; record < bytes.length; record += TRIANGLE_BYTES) {
      faces.begin();
      for (let at = record + 12; at < record + 48; at += 12) {
        const x = view.getFloat32(at, true);
        const y = view.getFloat32(at + 4, true);
        const z = view.getFloat32(at + 8, true);
        if (Number.isNaN(x + y + z))
          throw source.error(
            `triangle ${faces.triangles.length / 3 + 1} has a vertex that is not a number`,
          );
        faces.corner(vertices.numberOf(x, y, z));
      }
    }
    yield vertices.fresh();
  }
}

async function* readText(source: Source, faces: Faces): AsyncGenerator<Vertices, void> {
  const words = new Words(source);
  const vertices = new VertexSet(Float64Array);
  let ended = false;
  let corners = 0;
  while (await words.refill()) {
    do {
      while (words.next()) {
        // Some programs write "end loop", "end facet" and "end solid".
        const isEnd = words.is('end');
        if (isEnd) words.next();
        if (words.is('vertex')) {
          const [x, y, z] = [words.number(), words.number(), words.number()];
          if (Number.isNaN(x + y + z)) throw words.error('a vertex is not a number');
          if (corners++ === 0) faces.begin();
          faces.corner(vertices.numberOf(x, y, z));
          ended = false;
        } else if (words.is(isEnd ? 'loop' : 'endloop')) {
          if (corners < 3) throw words.error('a facet has fewer than three vertices');
          corners = 0;
        } else if (words.is('facet')) {
          if (corners > 0 && !isEnd) throw words.error('a facet starts inside another');
        } else if (isEnd || words.startsWith('solid') || words.startsWith('endsolid')) {
          ended = isEnd || !words.startsWith('solid');
          // The rest of the line is a name, which may contain any keyword.
          break;
        }
      }
    } while (words.nextLine());
    yield vertices.fresh();
  }
  if (!ended)
    throw source.error('the file is cut short, or is not STL: it does not end with "endsolid"');
}

export async function open({ source }: OpenFile, settings: Settings): Promise<Reading> {
  // A binary header may say anything, so what tells is a keyword of text beyond it, or no zero byte.
  const head = (await source.peek(1024)).toString('latin1');
  const text =
    /^\s*solid/i.test(head) && (!head.includes('\0') || /\send\s*loop\s/i.test(head.slice(80)));
  return vertexReading(source, settings, text ? 'float64' : 'float32', (faces) =>
    text ? readText(source, faces) : readBinary(source, faces, settings),
  );
}
