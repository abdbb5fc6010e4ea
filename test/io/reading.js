import { readPoints } from '../../dist/io/index.js';
import { withFile } from '../../dist/io/open.js';
import { allPoints } from '../../dist/io/points.js';
import { openTable } from '../../dist/io/table-reader.js';

const bytesOf = (input) => (typeof input === 'string' ? Buffer.from(input) : input);

/** `readPoints` of text or bytes, with its warnings and all its rows. */
export async function read(input, options) {
  const warnings = [];
  const file = await readPoints(bytesOf(input), {
    onWarning: (line) => warnings.push(line),
    ...options,
  });
  const rows = Array.from(file.rowNumbers, (_, point) => file.fields(point));
  return { ...file, points: [...file.points], rows, warnings };
}

/** What the command line loads, with the file's origin. */
export function load(input, options) {
  const settings = { onWarning() {}, ...options };
  return withFile(bytesOf(input), settings, async (file) => {
    const reader = await openTable(file, settings);
    const { dimensions, geographic } = reader.locator;
    const origin = reader.origin ?? { axes: reader.axes?.columns ?? [] };
    return { ...(await allPoints(reader, true)), dimensions, geographic, origin };
  });
}
