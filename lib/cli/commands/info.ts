import { holdsFeatures } from '../../io/features.js';
import type { OpenFile } from '../../io/open.js';
import { type Settings, warn } from '../../io/options.js';
import { streamPoints } from '../../io/points.js';
import { type Console, printable } from '../console.js';
import { loadFile, withInput } from '../dataset.js';
import type { Flags } from '../flags.js';
import { print } from '../output/sink.js';
import { settingsFor } from '../reading-flags.js';
import { Extent, featureSummary, pointSummary, type Summary } from '../summary.js';
import { narrowed } from '../where.js';

async function summarize(
  file: OpenFile,
  settings: Settings,
  flags: Flags,
  console: Console,
): Promise<Summary & { index?: string }> {
  if (file.format === 'index' || flags.where) {
    const data = await loadFile(file, { ...settings, wantsShapes: true }, '', flags);
    const { crs = null, ...rest } = (await narrowed(data, flags.where, '--where', console)).summary;
    return { ...rest, ...(data.saved && { index: data.saved.type }), crs };
  }
  if (await holdsFeatures(file, settings)) return (await featureSummary(file, settings)).summary;
  const stream = await streamPoints(file, settings);
  const extent = new Extent(stream.axes.dimensions);
  for await (const { values } of stream.batches) extent.add(values);
  if (stream.skips.report) warn(settings, stream.skips.report);
  return pointSummary(file, stream, extent);
}

export default async function info(
  [path]: string[],
  flags: Flags,
  console: Console,
): Promise<void> {
  const settings = settingsFor(path, '', flags, console);
  const summary = await withInput(path, settings, console, (file) =>
    summarize(file, settings, flags, console),
  );
  const lines = Object.entries(summary).map(([key, value]) =>
    printable(
      `${key.padEnd(12)}${Array.isArray(value) ? value.join(', ') : String(value ?? 'none')}`,
    ),
  );
  await print(flags.json ? JSON.stringify(summary) : lines.join('\n'), console);
}
