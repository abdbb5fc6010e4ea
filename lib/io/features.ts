import type { Feature } from './geojson-types.js';
import { type OpenFile, withFile } from './open.js';
import {
  type Input,
  FEATURE_OPTIONS,
  type FeatureOptions,
  type Settings,
  settingsFrom,
} from './options.js';
import { Skips } from './screen.js';

/** @internal */
export function holdsFeatures({ format }: OpenFile): boolean {
  return format === 'geojson' || format === 'ndjson';
}

/** @internal Passes on the features of a file in batches, and tells of those without a geometry. */
export async function scanFeatures(
  file: OpenFile,
  settings: Settings,
  use: (features: Feature[]) => void,
): Promise<Skips> {
  if (!holdsFeatures(file))
    throw file.source.error(`GeoJSON is needed here, and this is ${file.format}`);
  const { featureBatches } = await import('./formats/geojson.js');
  const skips = new Skips(file.source, settings);
  let count = 0;
  for await (const { features, lines } of featureBatches(file, settings)) {
    features.forEach(({ geometry }, at) => {
      if (!geometry) skips.add(lines ? 'line' : 'feature', lines?.[at] ?? count + at + 1);
    });
    count += features.length;
    use(features);
  }
  return skips;
}

/**
 * Reads GeoJSON or newline-delimited GeoJSON, gzipped or not. A feature without a usable geometry
 * keeps its place, with `null` for one. Throws a `FormatError` for damaged or projected data.
 */
export async function readFeatures(input: Input, options?: FeatureOptions): Promise<Feature[]> {
  const settings = settingsFrom(options, FEATURE_OPTIONS);
  const batches: Feature[][] = [];
  await withFile(input, settings, (file) =>
    scanFeatures(file, settings, (batch) => batches.push(batch)),
  );
  return batches.flat();
}
