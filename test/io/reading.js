import { readPoints } from '../../dist/io/index.js';
import { withFile } from '../../dist/io/open.js';
import { allPoints } from '../../dist/io/points.js';
import { openDecoder, openTable } from '../../dist/io/table-reader.js';
import { valueAt } from '../../dist/table/index.js';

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

function rowsOf(batch, locator, places) {
  const [columns, shapes] = [batch.columns(places), locator.shapes(batch)];
  return Array.from({ length: batch.length }, (_, row) => ({
    row: batch.firstRow + row,
    values: columns.map((column) => valueAt(column, row)),
    shape: shapes.get(row),
  }));
}

/** The rows of a path, and the report of those that were skipped. */
export function batchesOf(path, settings = {}, request = {}) {
  return withFile(path, settings, async (file) => {
    const { batches, locator } = await openTable(file, settings);
    const rows = [];
    for await (const batch of batches(request)) rows.push(rowsOf(batch, locator, request.columns));
    return { rows: rows.flat(), skipped: locator.skips.report };
  });
}

/** As `batchesOf`, with two decoders that take turns and share nothing, as workers do. */
export function decodedApart(path, settings = {}) {
  return withFile(path, settings, async (file) => {
    const { splits, locator } = await openTable(file, settings);
    const open = () => openDecoder(structuredClone(splits.recipe), settings);
    const decoders = [await open(), await open()];
    const rows = [];
    for await (const split of splits.each()) {
      const decoder = decoders[rows.length % 2];
      const batch = await decoder.decode(structuredClone(split, { transfer: split.transfer }));
      rows.push(rowsOf(batch, decoder.locator));
      locator.merge(structuredClone(decoder.locator.takeFindings()));
    }
    await splits.finish();
    for (const decoder of decoders) await decoder.close();
    return { rows: rows.flat(), skipped: locator.skips.report };
  });
}
