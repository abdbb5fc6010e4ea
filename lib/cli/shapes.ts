// Data of points, lines and polygons.
import { positionOf, visitPositions } from '../io/geometry/geojson.js';
import type { Geometry } from '../io/geojson-types.js';
import { Growable } from '../io/growable.js';
import type { OpenFile } from '../io/open.js';
import type { Settings } from '../io/options.js';
import { type RowPage, RowTable } from '../io/rows.js';
import type { Dataset, Shapes } from './dataset-types.js';
import { Extent, featureSummary } from './summary.js';

function polygonsOf(geometry: Geometry | null): number[][][][] {
  if (geometry?.type === 'GeometryCollection') return geometry.geometries.flatMap(polygonsOf);
  if (geometry?.type === 'Polygon') return [geometry.coordinates];
  return geometry?.type === 'MultiPolygon' ? geometry.coordinates : [];
}

/** A geometry without its points and lines. */
export function areaOf(geometry: Geometry | null): Geometry | null {
  const coordinates = polygonsOf(geometry);
  return coordinates.length > 0 ? { type: 'MultiPolygon', coordinates } : null;
}

export function shapesOf(geometries: (Geometry | null)[]): Shapes {
  return {
    geometries: () => geometries,
    areas: geometries.filter((geometry) => polygonsOf(geometry).length > 0).length,
    onlyAreas: geometries.every((geometry) => geometry?.type.endsWith('Polygon') ?? true),
  };
}

export function extentOf(geometries: (Geometry | null)[]): Extent {
  const extent = new Extent(2);
  for (const geometry of geometries)
    visitPositions(geometry, (position) => extent.add(position, 2));
  return extent;
}

export async function loadFeatures(file: OpenFile, settings: Settings): Promise<Dataset> {
  const coordinates = new Growable(Float64Array);
  const pointRows = new Growable(Uint32Array);
  const heights = new Growable(Float64Array);
  // Points stay off the heap, unless they turn out to share the file with other shapes.
  const geometries: (Geometry | null)[] = [];
  const pages: RowPage[] = [];
  const { summary, frame } = await featureSummary(file, settings, (features, page) => {
    pages.push(page);
    for (const feature of features) {
      const position = positionOf(feature);
      if (position) {
        coordinates.append(position.slice(0, 2));
        pointRows.push(geometries.length);
      }
      heights.push(position?.[2] ?? NaN);
      geometries.push(position ? null : feature.geometry);
    }
  });
  const [points, rowNumbers] = [coordinates.take(), pointRows.take()];
  const hasShapes = rowNumbers.length < summary.count;
  if (hasShapes)
    rowNumbers.forEach((row, at) => {
      geometries[row] = { type: 'Point', coordinates: [points[2 * at], points[2 * at + 1]] };
    });
  const third = heights.take();
  return {
    name: file.source.name,
    summary,
    frame,
    points,
    dimensions: 2,
    geographic: summary.geographic,
    rowNumbers,
    heights: third.some(Number.isFinite) ? third : undefined,
    table: pages.reduce(
      (table, page) => table.add(page),
      new RowTable(summary.columns, { kind: 'json' }),
    ),
    shapes: hasShapes ? shapesOf(geometries) : undefined,
  };
}
