// Only compiled, with `exactOptionalPropertyTypes`.
import {
  FeatureIndex,
  type GeoJsonObject,
  type Geometry,
  KdTree,
  PolygonIndex,
  RTree,
} from 'orthant';

const point = { type: 'Point', coordinates: [0, 0] };
const collection = { type: 'FeatureCollection', features: [{ type: 'Feature', geometry: point }] };
const index = new FeatureIndex(collection, { values: ['a'], earth: undefined });
declare const anyGeoJson: GeoJsonObject;
declare const boxOrGeometry: number[] | Geometry;
declare const signal: AbortSignal | undefined;

void index.containingBatchAsync([0, 0], { signal, mask: undefined });
void KdTree.buildAsync([[0, 0]], { signal, threads: undefined });
index.containing([0, 0], { filter: (_, value) => value.length > 0 });
index.intersecting(point, { predicate: 'within', filter: undefined });
index.intersecting([0, 0, 1, 1], { predicate: undefined });
index.intersecting(anyGeoJson);
index.within(anyGeoJson, 1);
index.intersecting(boxOrGeometry);
index.intersecting(boxOrGeometry, { predicate: 'covers' });
index.within(boxOrGeometry, 1, { antimeridian: 'cross' });
declare const anyGeometry: Geometry;
void index.within(anyGeometry, 1, { locate: true })[0].queryAlong.toFixed();
void index.nearest(boxOrGeometry)?.along.toFixed();
void index.nearestBatch([point], { locate: true }).segments.length;
void index.withinBatch(collection, 1).queryPoints.length;
[[0, 0]].map(index.containing, index);
[point].map(index.intersecting, index);

// @ts-expect-error There is no such option.
index.containing([0, 0], { foo: 1 });
// @ts-expect-error It has no options.
new PolygonIndex(collection).containing([0, 0], { foo: 1 });
// @ts-expect-error It has no options.
new RTree([[0, 0, 1, 1]]).intersecting([0, 0, 1, 1], { foo: 1 });
// @ts-expect-error There is no such predicate.
index.intersecting(point, { predicate: 'inside' });
// @ts-expect-error A collection needs a batch.
index.intersecting(collection);
// @ts-expect-error A collection needs a batch.
index.within(collection, 1);
// @ts-expect-error A position has no place of its own.
void index.nearest([0, 0])?.queryPoint;
// @ts-expect-error It needs `locate`.
void index.nearestBatch([[0, 0]]).parts;
