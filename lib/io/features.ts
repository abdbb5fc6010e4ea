import type { Crs } from './crs/crs.js';
import type { Feature } from './geojson-types.js';
import { checkHeap } from './heap.js';
import { type OpenFile, withFile } from './open.js';
import {
  type Input,
  FEATURE_OPTIONS,
  type FeatureOptions,
  type Settings,
  settingsFrom,
} from './options.js';
import { fieldsOf, streamPoints } from './points.js';
import { RowTable } from './rows.js';
import { Skips } from './usable-rows.js';
import { withDigits } from '../table/exact-json.js';
import { feature } from './feature-batch.js';
import { contentsOf, isAlwaysFeatures } from './contents.js';

/** @internal The features without a geometry, and what the coordinates of the others are. */
export interface FeatureScan extends Skips {
  geographic: boolean;
  /** The file's own system. */
  crs?: Crs;
  /** The system of the coordinates that were passed on. */
  frame?: Crs;
}

/** @internal Whether a file has geometries, and not just rows with coordinates. Either reader may follow. */
export async function holdsFeatures(file: OpenFile, settings: Settings): Promise<boolean> {
  return isAlwaysFeatures(file) || (await contentsOf(file, settings))?.kind === 'features';
}

/** Each row of a table or a cloud is a point. */
async function scanRows(
  file: OpenFile,
  settings: Settings,
  use: (features: Feature[]) => void,
): Promise<FeatureScan> {
  const stream = await streamPoints(file, settings);
  const { dimensions, geographic, columns } = stream.axes;
  for await (const { values, rows, page } of stream.batches) {
    const table = new RowTable(stream.columns, stream.layout).add(page);
    const features = Array.from({ length: page.count }, (_, row) =>
      feature(null, fieldsOf(table, row)),
    );
    rows.forEach((row, point) => {
      const start = point * columns.length;
      features[row].geometry = {
        type: 'Point',
        coordinates: [...values.subarray(start, start + dimensions)],
      };
    });
    checkHeap(file.source);
    use(features);
  }
  return Object.assign(stream.skips, { geographic, crs: stream.crs, frame: stream.frame });
}

/** @internal Passes on the features of any file in batches. */
export async function scanFeatures(
  file: OpenFile,
  settings: Settings,
  use: (features: Feature[]) => void,
): Promise<FeatureScan> {
  const contents = await contentsOf(file, settings);
  if (contents?.kind !== 'features') return scanRows(file, settings, use);
  const { streamFeatures } = await import('./feature-stream.js');
  const { batches, placement } = await streamFeatures(file, contents.batches, settings);
  const skips = new Skips(file.source, settings);
  let count = 0;
  for await (const { features, lines } of batches) {
    features.forEach(({ geometry }, at) => {
      if (!geometry) skips.add(lines ? 'line' : 'feature', lines?.[at] ?? count + at + 1);
    });
    count += features.length;
    use(features);
  }
  const { geographic, crs, frame } = placement;
  return Object.assign(skips, { geographic, crs, frame });
}

/**
 * Reads a file of any supported format as GeoJSON features; the rows of a table become points. Data
 * in a declared coordinate system is taken to longitude and latitude, unless `geographic` is `false`.
 * A feature without a usable geometry keeps its place, with `null` for one. Throws a `FormatError`
 * if the file is damaged, or is ambiguous and no option settles it.
 */
export async function readFeatures(input: Input, options?: FeatureOptions): Promise<Feature[]> {
  const settings = { ...settingsFrom(options, FEATURE_OPTIONS), prefersGeometry: true };
  const batches: Feature[][] = [];
  await withFile(input, settings, (file) =>
    scanFeatures(file, settings, (batch) => batches.push(withDigits(batch))),
  );
  return batches.flat();
}
