// Wavefront OBJ: `v` and `f` lines. Textures, normals, curves and groups hold no geometry for us.
import { Growable } from '../growable.js';
import type { Settings } from '../options.js';
import type { Source } from '../source.js';
import type { RawStream } from '../stream.js';
import { decimalAt } from '../text/decimal.js';
import { Words } from '../text/words.js';
import { type Faces, vertexStream, type Vertices } from './faces.js';

const [HASH, SLASH, BACKSLASH] = [0x23, 0x2f, 0x5c];

/** Reads corners such as `7/2/3`, and says whether a backslash continues them on the next line. */
function readCorners(words: Words, faces: Faces, vertices: number): boolean {
  const { bytes } = words;
  while (words.next() && bytes[words.start] !== HASH) {
    const continued = bytes[words.end - 1] === BACKSLASH;
    const last = continued ? words.end - 1 : words.end;
    let end = words.start;
    while (end < last && bytes[end] !== SLASH) end++;
    if (last > words.start) {
      const number = decimalAt(bytes, words.start, end);
      // Numbers count from 1, and negative ones back from the latest vertex.
      const vertex = number < 0 ? vertices + number : number - 1;
      if (vertex >>> 0 !== vertex)
        throw words.error(`${JSON.stringify(words.text)} is not the number of a vertex`);
      faces.corner(vertex);
    }
    if (continued) return true;
  }
  return false;
}

async function* readObj(source: Source, faces: Faces): AsyncGenerator<Vertices, void> {
  const words = new Words(source);
  const positions = new Growable(Float64Array);
  const lines = new Growable(Float64Array);
  let vertices = 0;
  let continued = false;
  let foreign = false;
  while (await words.refill()) {
    do {
      if (!continued) words.next();
      if (continued || words.is('f')) {
        if (!continued) faces.begin();
        continued = readCorners(words, faces, vertices);
      } else if (words.is('v')) {
        for (let axis = 0; axis < 3; axis++) positions.push(words.number());
        lines.push(words.line);
        vertices++;
      } else {
        foreign ||= words.bytes[words.start] !== HASH;
      }
    } while (words.nextLine());
    yield { positions: positions.take(), lines: lines.take() };
  }
  if (foreign && vertices === 0)
    throw source.error('there are no vertices, so this is not an OBJ file');
}

export function openObj(source: Source, settings: Settings): RawStream {
  return vertexStream(source, settings, 'float64', (faces) => readObj(source, faces));
}
