// Wavefront OBJ: `v` and `f` lines. Textures, normals, curves and groups hold no geometry for us.
import { Growable } from '../../growable.js';
import type { Settings } from '../../options.js';
import type { Source } from '../../bytes/source.js';
import type { OpenFile } from '../../open-file.js';
import type { Reading } from '../../format.js';
import { decimalAt } from '../../text/decimal.js';
import { Words } from '../../text/words.js';
import { type Faces, vertexReading, type Vertices } from '../../clouds/faces.js';

const [HASH, SLASH, BACKSLASH] = [0x23, 0x2f, 0x5c];

interface Statement {
  kind: 'v' | 'f' | 'comment' | 'other';
  /** Whether it goes on in the next line. */
  continued: boolean;
}

/** Moves to the next word of a statement. A backslash, which continues it, is left off the word. */
function nextWord(words: Words, statement: Statement): boolean {
  if (statement.continued || !words.next() || words.bytes[words.start] === HASH) return false;
  statement.continued = words.bytes[words.end - 1] === BACKSLASH;
  if (statement.continued) words.end--;
  return words.end > words.start;
}

/** Reads corners such as `7/2/3`. */
function readCorners(words: Words, statement: Statement, faces: Faces, vertices: number): void {
  while (nextWord(words, statement)) {
    let end = words.start;
    while (end < words.end && words.bytes[end] !== SLASH) end++;
    const number = decimalAt(words.bytes, words.start, end);
    // Numbers count from 1, and negative ones back from the latest vertex.
    const vertex = number < 0 ? vertices + number : number - 1;
    if (vertex >>> 0 !== vertex)
      throw words.error(`${JSON.stringify(words.text)} is not the number of a vertex`);
    faces.corner(vertex);
  }
}

/** Starts the statement of a line that continues none. */
function begin(words: Words, statement: Statement): void {
  statement.kind = !nextWord(words, statement)
    ? 'comment'
    : words.is('v')
      ? 'v'
      : words.is('f')
        ? 'f'
        : 'other';
}

async function* readObj(source: Source, faces: Faces): AsyncGenerator<Vertices, void> {
  const words = new Words(source);
  const positions = new Growable(Float64Array);
  const lines = new Growable(Float64Array);
  const statement: Statement = { kind: 'comment', continued: false };
  const vertex = new Float64Array(3);
  let axes = 0;
  let vertices = 0;
  let foreign = false;
  while (await words.refill()) {
    do {
      if (statement.continued) {
        statement.continued = false;
      } else {
        begin(words, statement);
        axes = 0;
        if (statement.kind === 'f') faces.begin();
      }
      if (statement.kind === 'f') readCorners(words, statement, faces, vertices);
      foreign ||= statement.kind === 'other';
      if (statement.kind !== 'v') continue;
      while (axes < 3 && nextWord(words, statement)) vertex[axes++] = words.value();
      if (axes < 3 && statement.continued) continue;
      if (axes < 3) throw words.error('the line ends where a number should be');
      for (let axis = 0; axis < 3; axis++) positions.push(vertex[axis]);
      lines.push(words.line);
      vertices++;
      // What is left, such as a colour, is passed over like a comment.
      statement.kind = 'comment';
    } while (words.nextLine());
    yield { positions: positions.take(), lines: lines.take() };
  }
  if (statement.kind === 'v') throw words.error('the file ends where a number should be');
  if (foreign && vertices === 0)
    throw source.error('there are no vertices, so this is not an OBJ file');
}

export function open({ source }: OpenFile, settings: Settings): Reading {
  return vertexReading(source, settings, 'float64', (faces) => readObj(source, faces));
}
