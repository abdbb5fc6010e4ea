import type { GeometryArray } from '../geometry/array/index.js';
import { withDigits } from '../table/exact-json.js';
import { type Batch, type Column, namesOf, valueAt } from '../table/index.js';
import type { Source } from './bytes/source.js';
import { feature, ObjectRows } from './feature-batch.js';
import type { Feature } from './geojson-types.js';
import { withoutEmptyMembers } from './geometry/geojson.js';
import { checkHeap, POSITION_BYTES } from './heap.js';
import { withFile } from './open.js';
import { FEATURE_OPTIONS, type FeatureOptions, type Input, settingsFrom } from './options.js';
import { fieldsOf } from './points.js';
import { openTable } from './table-reader.js';

/** What a value takes on the heap, besides its text. */
const VALUE_BYTES = 32;

/** What describes the coordinates as they were written. */
function dropStale(object: object | null): void {
  for (const member of ['bbox', 'crs'])
    if (object && member in object) Reflect.deleteProperty(object, member);
}

/** The features that a parser made keep their foreign members. */
function placeParsed(features: Feature[], shapes: GeometryArray, moved: boolean): Feature[] {
  features.forEach((each, row) => {
    if (shapes.typeAt(row) === 0) each.geometry = null;
    if (!moved) return;
    if (each.geometry) Object.assign(each.geometry, shapes.get(row));
    dropStale(each);
    dropStale(each.geometry);
  });
  return features;
}

/** @internal A batch as GeoJSON, with the geometries that its locator has made of it. */
export function featuresOf(
  batch: Batch,
  shapes: GeometryArray,
  moved: boolean,
  source: Source,
): Feature[] {
  const { schema, length } = batch;
  const parsed = batch.source instanceof ObjectRows ? batch.source.features : undefined;
  if (parsed) return placeParsed(parsed, shapes, moved);
  checkHeap(source, POSITION_BYTES * shapes.vertexCount + VALUE_BYTES * length * schema.length);
  const columns = batch.columns();
  const id = columns[schema.findIndex(({ featureId }) => featureId)] as Column | undefined;
  const isProperty = (_: unknown, place: number): boolean => schema[place].featureId !== 'alone';
  const [names, properties] = [namesOf(schema).filter(isProperty), columns.filter(isProperty)];
  return Array.from({ length }, (_, row) => {
    if (row % 1024 === 1023) checkHeap(source);
    const made = feature(withoutEmptyMembers(shapes.get(row)), fieldsOf(names, properties, row));
    if (id) made.id = valueAt(id, row) as number;
    return made;
  });
}

/**
 * Reads a file of any supported format as GeoJSON features; the rows of a table become points. Data
 * in a declared coordinate system is taken to longitude and latitude, unless `geographic` is `false`.
 * A feature without a usable geometry keeps its place, with `null` for one. Throws a `FormatError`
 * if the file is damaged, or is ambiguous and no option settles it.
 */
export async function readFeatures(input: Input, options?: FeatureOptions): Promise<Feature[]> {
  const settings = { ...settingsFrom(options, FEATURE_OPTIONS), prefersGeometry: true };
  const features: Feature[][] = [];
  await withFile(input, settings, async (file) => {
    const reader = await openTable(file, settings);
    const { locator } = reader;
    for await (const batch of reader.batches())
      features.push(
        withDigits(featuresOf(batch, locator.shapes(batch), locator.moves, file.source)),
      );
  });
  return features.flat();
}
