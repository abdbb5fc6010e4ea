import { extname } from 'node:path';
import { selectBackend } from '../../core/backend/backend.js';
import type { Floats } from '../../core/base/arrays.js';
import { downsample, pickRows } from '../../index.js';
import { CLOUD_WRITERS } from '../../io/cloud-writers.js';
import { globe } from '../../search/globe/globe.js';
import type { Console } from '../console.js';
import type { Dataset } from '../dataset-types.js';
import { loadDataset } from '../dataset.js';
import { type Distance, type Flags, lengthOf } from '../flags.js';
import { outputFormat, withResults } from '../output/results.js';
import { withSink } from '../output/sink.js';

function keptPoints({ points, dimensions, geographic }: Dataset, radius: number): Uint32Array {
  if (!geographic) return downsample(points, { dimensions, radius });
  // No chord of the unit sphere is longer than 2.
  const chord = Math.min(globe.toKernelRadius(radius), 3);
  return downsample(globe.toKernelPoints(points, selectBackend()), {
    dimensions: 3,
    radius: chord,
  });
}

function writeRows(
  data: Dataset,
  kept: Uint32Array,
  points: Floats,
  flags: Flags,
  console: Console,
): Promise<void> {
  const { dimensions, table, rowNumbers } = data;
  // The rows of every other format have their coordinates among their columns.
  const names =
    table.layout.kind !== 'json' ? [] : data.geographic ? ['longitude', 'latitude'] : ['x', 'y'];
  const measures = names.map((_, axis) => points.filter((_, at) => at % dimensions === axis));
  return withResults(
    { ids: false, measures: names, data: table },
    flags,
    console,
    async (writer) => {
      for (let answer = 0; answer < kept.length; answer++) {
        const position = (): number[] => [
          ...points.subarray(answer * dimensions, (answer + 1) * dimensions),
        ];
        if (
          writer.add({
            query: 0,
            queryRow: 0,
            id: rowNumbers[kept[answer]],
            measures,
            answer,
            position,
          })
        )
          await writer.flush();
      }
    },
  );
}

export default async function thin(path: string, flags: Flags, console: Console): Promise<void> {
  const writeCloud = flags.format
    ? undefined
    : CLOUD_WRITERS.get(extname(flags.output ?? '').toLowerCase());
  if (!writeCloud) outputFormat(flags, console);
  const data = await loadDataset(path, flags, console, { fields: !writeCloud });
  const { dimensions } = data;
  const kept = keptPoints(data, lengthOf(flags.radius as Distance, '--radius', data.geographic));
  const points = pickRows(data.points, kept, dimensions);
  if (writeCloud)
    await withSink(flags.output, console, (write) =>
      writeCloud(write, {
        parts: [{ name: data.name, points }],
        dimensions,
        warn: (message) => console.note(message),
      }),
    );
  else await writeRows(data, kept, points, flags, console);
  console.note(`kept ${kept.length} of ${data.rowNumbers.length} points`);
}
