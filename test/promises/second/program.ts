// Written against the second release, which printed output.txt. Neither file may change.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as orthant from 'orthant';
import { readFeatures, readUrdf } from 'orthant/io';
import { wgs84 } from 'orthant/wgs84';

/** Nine digits, since engines differ in the last ones of a sine. */
function plain(_: string, value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  return typeof value === 'number' ? String(Number(value.toPrecision(9))) : value;
}
const show = (title: string, ...values: unknown[]) => console.log(title, JSON.stringify(values, plain));

const square = (x: number, y: number) => ({
  type: 'Polygon',
  coordinates: [[[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1], [x, y]]],
});
const road = { type: 'LineString', coordinates: [[0.5, 0.5], [1.5, 0.9], [3, 0.9]] };

const features = new orthant.FeatureIndex([square(0, 0), square(1, 0), road], { values: ['a', 'b', 'road'] });
show('nearest', features.nearest([2.5, 1]), features.nearest([0.2, 0.2], { outline: true }));
show('meeting', features.containing([1, 0.5]), features.intersecting(road), features.join(features));
show('batches', features.kNearestBatch([2.5, 1], 2), await features.withinBatchAsync([2.5, 1], 6e4));
show('changes', features.add(square(5, 5)), features.remove(0), features.containingBatch([5.5, 5.5, 0.5, 0.2]));
show('saved', orthant.FeatureIndex.fromBytes(features.toBytes(), { earth: wgs84 }).nearest([2.5, 1]));
show('ellipsoid', new orthant.GeoIndex([[1, 0], [0, 1.003]], { earth: wgs84 }).nearest([0, 0]));

const frame = Float32Array.of(0, 0, 1, 9, NaN, 0, 0, 9, 1, 0, 1, 9, 0, 1, 1, 9, 1, 1, 1, 9, 7, 7, 1, 9);
const gathered = orthant.gatherPoints(frame, { dimensions: 3, stride: 4 });
const cloud = new orthant.KdTree(gathered.points, { dimensions: 3 });
show('cloud', gathered, cloud.neighborGraph(2), cloud.pairsWithin(1), cloud.clusters(1, { minPoints: 3 }));
show('normals', cloud.normals({ k: 4 }), cloud.countWithinBatch(gathered.points, 1));

const poses = new orthant.MutableKdTree([], { metric: { weights: [1, 40], periods: [360, Infinity] } });
poses.addAll([[350, 1], [90, 0.5], [20, 9]]);
show('poses', poses.nearest([5, 0.5]), poses.get(1), poses.removeAll([1]), poses.removeOutside([0, 0, 360, 2]));

const solid = new orthant.MeshBvh({
  positions: [0, 0, 0, 8, 0, 0, 0, 8, 0, 0, 0, 8],
  indices: [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3],
});
show('solid', solid.signedDistanceBatch([2, 2, -1, 2, 2, 0.5]), solid.containsPoint([1, 1, 1], { rule: 'winding' }));

const robot = new orthant.SphereRobot(
  await readUrdf(`<robot name="boom"><link name="base"/>
    <link name="tip"><collision><origin xyz="1 0 0"/><geometry><sphere radius="0.125"/></geometry></collision></link>
    <joint name="turn" type="continuous"><parent link="base"/><child link="tip"/><axis xyz="0 0 1"/></joint>
  </robot>`),
);
const world = new orthant.Obstacles([new orthant.Cylinder([1, 0, -1], [1, 0, 1], 0.25)]);
show('robot', robot.joints, robot.centersAt([0]), robot.collidesBatch([[0], [1]], world));
show('motions', robot.motionCollides([-1], [1], world), robot.contacts([0], world));
show('clearance', world.clearanceBatch([2, 0, 0], 0.25));

const gpx = '<gpx><trk><name>Walk</name><trkseg><trkpt lat="1" lon="2"/><trkpt lat="3" lon="4"/></trkseg></trk></gpx>';
show('gpx', await readFeatures(Buffer.from(gpx)));

const require = createRequire(import.meta.url);
const manifest = require.resolve('orthant/package.json');
const command = join(dirname(manifest), (require(manifest) as { bin: { orthant: string } }).bin.orthant);
const folder = mkdtempSync(join(tmpdir(), 'orthant-promise-'));
try {
  writeFileSync(join(folder, 'roads.csv'), 'name,wkt\nmain,"LINESTRING (0 0, 2 0)"\nside,"LINESTRING (1 -1, 1 1)"\n');
  writeFileSync(join(folder, 'points.csv'), 'kind,x,y\na,500,0\na,501,0\nb,502,0\na,509,0\n');
  for (const line of [
    'nearest roads.csv --geographic --lon 0.5 --lat 0 --earth wgs84',
    'join roads.csv roads.csv --cartesian',
    'cluster points.csv --radius 1 --min-points 2 --where kind=a',
  ]) {
    const options = { cwd: folder, encoding: 'utf8', stdio: 'pipe' } as const;
    show(line, execFileSync(process.execPath, [command, ...line.split(' ')], options));
  }
} finally {
  rmSync(folder, { recursive: true });
}
