// Opening a saved index, with every check, against building it.
import * as orthant from '../../bundles/node/index.mjs';
import { dragon, near, toRows, uniform } from '../harness/data.js';
import { generatedScan } from '../harness/scans.js';
import { milliseconds } from '../harness/timing.js';

const MILLION = 1e6;

const cube = (count) => [uniform(Float32Array, count, 3, 1), { dimensions: 3 }];
const globe = (count) => [
  uniform(Float64Array, count, 2, 1).map((share, at) => (share - 0.5) * (at % 2 ? 180 : 360)),
];

function boxes(Type, dimensions) {
  const corners = uniform(Type, MILLION, dimensions, 1);
  const bounds = new Type(2 * corners.length).map((_, at) => {
    const [box, place] = [Math.floor(at / 2 / dimensions), at % (2 * dimensions)];
    return corners[box * dimensions + (place % dimensions)] + (place < dimensions ? 0 : 0.001);
  });
  return [bounds, { dimensions }];
}

function polygons() {
  const centres = toRows(near(new Float64Array(2), 2, 50_000, 60, 1), 2);
  const ring = ([x, y]) =>
    Array.from({ length: 13 }, (_, corner) => {
      const turn = ((corner % 12) * Math.PI) / 6;
      return [x + 0.2 * Math.cos(turn), y + 0.2 * Math.sin(turn)];
    });
  return [centres.map((centre) => ({ type: 'Polygon', coordinates: [ring(centre)] }))];
}

const scan = (options) => [generatedScan(200_000), { dimensions: 3, ...options }];

const CASES = [
  ['KdTree', '3M points', () => cube(3 * MILLION)],
  ['GeoIndex', '3M positions', () => globe(3 * MILLION)],
  ['MutableKdTree', '3M points', () => cube(3 * MILLION)],
  ['MutableGeoIndex', '1M positions', () => globe(MILLION)],
  ['BallTree', '3M points', () => cube(3 * MILLION)],
  ['VpTree', '3M points', () => cube(3 * MILLION)],
  ['RTree', '1M boxes', () => boxes(Float64Array, 2)],
  ['Bvh', '1M boxes', () => boxes(Float32Array, 3)],
  ['MeshBvh', 'the dragon', () => [dragon()]],
  ['PolygonIndex', '50k polygons', polygons],
  ['FeatureIndex', '50k polygons', polygons],
  ['Capt', '200k points', () => scan({ radiusRange: [0.02, 0.08] })],
  ['VoxelTable', '200k points', () => scan({ radiusRange: [0.02, 0.08] })],
];

export default function (report) {
  for (const [name, title, make] of CASES) {
    const work = `${name}, ${title}: fromBytes`;
    if (!report.wants(work)) continue;
    const [data, options] = make();
    let index;
    const build = milliseconds(() => (index = new orthant[name](data, { ...options, threads: 1 })));
    const bytes = index.toBytes();
    report.row({
      work,
      unit: 'ms',
      value: milliseconds(() => orthant[name].fromBytes(bytes)),
      peers: [{ name: 'a build', value: build, target: name === 'VoxelTable' ? undefined : 5 }],
    });
  }
}
