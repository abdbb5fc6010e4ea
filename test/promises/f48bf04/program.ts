// Written against release f48bf04, which printed output.txt. Neither file may change.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as orthant from 'orthant';
import { readFeatures, readMesh, readPoints } from 'orthant/io';

const plain = (_: string, value: unknown) =>
  ArrayBuffer.isView(value)
    ? Array.from(value as Float64Array)
    : value === Infinity
      ? 'Infinity'
      : value;
const show = (title: string, ...values: unknown[]) =>
  console.log(title, JSON.stringify(values, plain));
const sorted = (ids: number[]) => ids.sort((a, b) => a - b);
function refusal(action: () => unknown) {
  try {
    return action();
  } catch (error) {
    return [(error as Error).name, (error as { code: string }).code];
  }
}

const points = Array.from({ length: 90 }, (_, id) => [((id * 37) % 101) / 4, ((id * 53) % 89) / 2]);
const values = points.map((_, id) => `p${id}`);
const odd: orthant.SearchOptions = { filter: (id) => id % 2 === 1, maxDistance: 1e6 };
const searches: [string, orthant.NearestNeighbors<orthant.PointLike, string>][] = [
  ['KdTree', new orthant.KdTree(points, { values, precision: 'float32' })],
  ['MutableKdTree', new orthant.MutableKdTree(points, { values, metric: 'manhattan' })],
  ['BallTree', await orthant.BallTree.buildAsync(points, { values, metric: 'chebyshev' })],
  ['VpTree', new orthant.VpTree(points, { values, metric: { minkowski: 3 } })],
  [
    'RTree',
    new orthant.RTree(
      points.map(([x, y]) => [x, y, x + 1, y + 2]),
      { values },
    ),
  ],
  [
    'ShapeTree',
    new orthant.ShapeTree(
      points.map((center) => new orthant.Ball(center, 0.5)),
      { values },
    ),
  ],
];
for (const [name, index] of searches) {
  const at = [10, 20];
  show(
    name,
    index.nearest(at),
    index.kNearest(at, 2, odd),
    index.within(at, 3),
    index.countWithin(at, 9),
  );
  show(
    name,
    index.bestWithin(at, 9, 2),
    index.neighbors(at).next().value,
    refusal(() => index.nearest([NaN, 0])),
  );
}

const tree = orthant.KdTree.fromBytes(
  new orthant.KdTree(points.flat(), { dimensions: 2 }).toBytes(),
);
show(
  'batches',
  tree.kNearestBatch([1, 2, 3, 4], 2),
  await tree.withinBatchAsync([[9, 9]], 3),
  orthant.NO_ID,
);
show(
  'range',
  [[0, 0, 6, 12]].map(tree.range, tree).map(sorted),
  refusal(() => orthant.KdTree.fromBytes(new Uint8Array(9))),
);

const fleet = new orthant.MutableGeoIndex<string>([[13.4, 52.5]], { values: ['van'] });
fleet.update(fleet.add([2.3, 48.9], 7, 'truck'), [179.9, 10]);
const metres = (found?: orthant.Neighbor<string>) => [
  found?.value,
  Math.round(found?.distance ?? -1),
];
show('globe', metres(fleet.nearest([-179.9, 10])), fleet.remove(0), [...fleet.entries()]);
show('globe', sorted(new orthant.GeoIndex(points).range([170, 0, 2, 30])));

const boxes = new orthant.RTree([
  [0, 0, 2, 2],
  [1, 1, 3, 3],
]);
boxes.add(new orthant.Aabb([5, 5], [6, 6]));
show(
  'boxes',
  [[1, 1, 1, 1]].map(boxes.intersecting, boxes).map(sorted),
  boxes.containing([5, 6]),
  boxes.join(boxes).length,
  boxes.get(2),
);

const square = {
  type: 'Polygon',
  coordinates: [
    [
      [0, 0],
      [4, 0],
      [4, 4],
      [0, 4],
      [0, 0],
    ],
  ],
};
show('regions', new orthant.PolygonIndex([null, square]).locateBatch([4, 2, 5, 2]));

for (const cloud of [
  new orthant.Capt(points, { radiusRange: [0.5, 2] }),
  new orthant.VoxelTable(points),
])
  show(
    'collision',
    cloud.collides([0, 1], 1),
    cloud.collidesBatch([3, 3, 50, 50, 10, 20], 2),
    cloud.collidesAny([[99, 0]], [1]),
  );
show('downsample', orthant.downsample(points, { radius: 0 }).length);

const mesh = new orthant.MeshBvh({
  positions: [0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 0, 4],
  indices: [0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3],
});
const ray = new orthant.Ray([0.7, 1.1, 9], [0.01, 0.02, -1]);
show(
  'mesh',
  mesh.castRayAll(ray),
  mesh.closestPoint([5, 5, 0.5]),
  [
    [1, 1, 1],
    [3, 3, 3],
  ].map(mesh.containsPoint, mesh),
  mesh.aabb(),
);
const pose = orthant.Isometry.fromTranslation([1, 1, 5]);
show(
  'shapes',
  new orthant.Bvh([mesh, new orthant.Cuboid([1, 1, 1]).placed(pose)]).castRay(ray),
  `${new orthant.Capsule([0, 0], [1, 0], 2).aabb()}`,
);

const folder = mkdtempSync(join(tmpdir(), 'orthant-'));
const files = {
  'places.csv': 'name,lon,lat\nOslo,10.75,59.91\n"Rome, IT",12.5,41.9\nnowhere,,\n',
  'zones.geojson': JSON.stringify({ type: 'Feature', properties: { zone: 'A' }, geometry: square }),
  'cloud.csv': 'x,y,z\n0,0,0\n0,0,0.1\n3,0,0\n',
  'spheres.csv': 'x,y,z,radius\n1,0,0,1\n1.5,0,0,1\n',
  'rays.csv': 'x,y,z,dx,dy,dz\n1,1,5,0,0,-2\n',
  'part.obj': 'v 0 0 0\nv 4 0 0\nv 4 4 0\nv 0 4 0\nf 1 2 3 4\n',
};
for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
const places = await readPoints(join(folder, 'places.csv'));
const part = await readMesh(join(folder, 'part.obj'));
show(
  'io',
  places.points,
  places.dimensions,
  places.geographic,
  part.indices,
  await readFeatures(join(folder, 'zones.geojson')),
);

const manifest = createRequire(import.meta.url).resolve('orthant/package.json');
const main = join(dirname(manifest), JSON.parse(readFileSync(manifest, 'utf8')).bin.orthant);
for (const command of [
  'build places.csv -o places.orthant',
  'nearest places.orthant --lon 11 --lat 50 -k 2 --format table',
  'within cloud.csv --at 0,0,1 --radius 1 --format ndjson',
  'contains zones.geojson --lon 1 --lat 1',
  'collide cloud.csv --spheres spheres.csv',
  'raycast part.obj --rays rays.csv',
  'downsample cloud.csv --radius 0.5 -o thin.csv',
  'nearest thin.csv --at 0,0,1 -k 9',
]) {
  const output = execFileSync(process.execPath, [main, ...command.split(' ')], {
    cwd: folder,
    stdio: 'pipe',
  });
  console.log(`$ orthant ${command}\n${output}`);
}
rmSync(folder, { recursive: true });
