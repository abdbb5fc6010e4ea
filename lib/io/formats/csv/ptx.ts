// Leica's PTX: scans one after another, each a grid of points in the frame of its own scanner.
import { chooseAxes } from '../../axes.js';
import { Growable } from '../../growable.js';
import { CHUNK_BYTES } from '../../limits.js';
import type { Settings } from '../../options.js';
import { float64Layout } from '../../records.js';
import { bytesOf, type Source } from '../../bytes/source.js';
import type { Reading } from '../../format.js';
import { recordReading, type Records } from '../../clouds/reading.js';
import { Words } from '../../text/words.js';

const COLUMNS = ['x', 'y', 'z', 'intensity', 'red', 'green', 'blue', 'nx', 'ny', 'nz'];
/** Numbers in each line of a header: the grid's size, the scanner's place and axes, and a matrix. */
const HEADER = [1, 1, 3, 3, 3, 3, 4, 4, 4, 4];

/** How many values a point has, if the text starts as PTX does. */
export function ptxWidth(head: string): number | undefined {
  const lines = head.trim().split(/\s*[\r\n]\s*/, HEADER.length + 1);
  const widths = lines.map((line) => (/^[-+.,\deE\s]+$/.test(line) ? line.split(/\s+/).length : 0));
  if (!HEADER.every((width, line) => widths[line] === width)) return undefined;
  return Math.max(3, widths.at(HEADER.length) ?? 0);
}

export function openPtx(source: Source, width: number, settings: Settings): Reading {
  const columns = COLUMNS.slice(0, width);
  const layout = float64Layout(columns.length);
  const axes = chooseAxes(source, columns, settings);
  const words = new Words(source);
  const values = new Growable(Float64Array);
  const lines = new Growable(Float64Array);

  async function readHeader(): Promise<{ count: number; matrix: number[] }> {
    const numbers: number[] = [];
    for (const [line, length] of HEADER.entries()) {
      if (line > 0 && !words.nextLine() && !(await words.refill()))
        throw source.truncated('the header of a PTX scan');
      for (let at = 0; at < length; at++) numbers.push(words.number());
      if (words.next()) throw words.error('the header of a PTX scan should be here');
    }
    const count = numbers[0] * numbers[1];
    if (count >>> 0 !== count) throw words.error(`a PTX scan cannot have ${count} points`);
    return { count, matrix: numbers.slice(-16) };
  }

  function readPoint(matrix: number[]): void {
    const [x, y, z] = [words.number(), words.number(), words.number()];
    // A beam that did not return is written as the scanner's own place.
    const returned = x !== 0 || y !== 0 || z !== 0;
    for (let axis = 0; axis < 3; axis++) {
      const turned = x * matrix[axis] + y * matrix[4 + axis] + z * matrix[8 + axis];
      values.push(returned ? turned + matrix[12 + axis] : NaN);
    }
    for (let column = 3; column < columns.length; column++)
      values.push(words.next() ? words.value() : NaN);
    lines.push(words.line);
  }

  async function* batches(): AsyncGenerator<Records, void> {
    while (words.nextLine() || (await words.refill())) {
      const { count, matrix } = await readHeader();
      for (let left = count; left > 0;) {
        if (!words.nextLine() && !(await words.refill()))
          throw source.truncated(`the ${count} points of a PTX scan`);
        readPoint(matrix);
        if (--left === 0 || 8 * values.length >= CHUNK_BYTES)
          yield { bytes: bytesOf(values.take()), lines: lines.take() };
      }
    }
  }
  return recordReading(columns, layout, axes, batches());
}
