// MutableKdTree as a planner uses it, against Rust; and what other changes cost.
import { MutableGeoIndex, MutableKdTree } from '../../bundles/node/index.mjs';
import { cities, near, uniform } from '../harness/data.js';
import { rustPeer } from '../harness/peers.js';
import { checkAgreement, nanoseconds } from '../harness/timing.js';

const POINTS = 100_000;

/** Reads a flat array, as the peer does. */
function rowReader(flat, dimensions) {
  const point = new Float64Array(dimensions);
  return (row) => {
    for (let axis = 0; axis < dimensions; axis++) point[axis] = flat[row * dimensions + axis];
    return point;
  };
}

function addAndSearch(points, queries, options) {
  const distances = new Float64Array(POINTS);
  const [pointAt, queryAt] = [points, queries].map((flat) => rowReader(flat, options.dimensions));
  // If no tree outlives the collection before a run, V8 drops the code that it has optimised.
  let tree;
  const grow = () => {
    tree = new MutableKdTree([], options);
    for (let row = 0; row < POINTS; row++) {
      tree.add(pointAt(row));
      distances[row] = tree.nearest(queryAt(row)).distance;
    }
  };
  return { value: nanoseconds(POINTS, grow), distances };
}

function reportPlanner(report, kiddo, Type, dimensions, backend) {
  const precision = Type === Float32Array ? 'float32' : 'float64';
  const work = `100k ${dimensions}-D, ${precision}: add, then nearest${backend ? ', js backend' : ''}`;
  if (!report.wants(work)) return;
  const [points, queries] = [1, 2].map((seed) => uniform(Type, POINTS, dimensions, seed));
  const trials = (kiddo ? [32, 64] : []).map((leafSize) =>
    kiddo({ points, queries }, [precision, dimensions, leafSize], { distances: Type }),
  );
  const best = kiddo && Math.min(...trials.map(({ time }) => time));
  const options = { dimensions, precision, backend, threads: 1 };
  const { value, distances } = addAndSearch(points, queries, options);
  for (const trial of trials) checkAgreement('kiddo', trial.distances, distances, 1e-5);
  const peers = [{ name: 'kiddo', value: best, target: backend ? undefined : 0.7 }];
  report.row({ work, unit: 'ns', value, peers });
}

function reportOrder(report) {
  const side = 700;
  const count = side * side;
  const grid = Float64Array.from({ length: 2 * count }, (_, at) =>
    at % 2 ? Math.floor(at / 2 / side) : (at / 2) % side,
  );
  const random = uniform(Float64Array, count, 2, 1).map((share) => share * side);
  const [sorted, shuffled] = [grid, random].map((points) => {
    const rowOf = rowReader(points, 2);
    let tree;
    const fill = () => {
      tree = new MutableKdTree([], { threads: 1 });
      for (let row = 0; row < count; row++) tree.add(rowOf(row));
    };
    const add = nanoseconds(count, fill);
    const queries = uniform(Float64Array, POINTS, 2, 2).map((share) => share * side);
    return { add, nearest: nanoseconds(POINTS, () => tree.nearestBatch(queries, { threads: 1 })) };
  });
  for (const work of ['add', 'nearest']) {
    report.row({
      work: `700 x 700 grid added in row order: ${work === 'add' ? 'one add' : 'batch nearest'}`,
      unit: 'ns',
      value: sorted[work],
      peers: [{ name: 'random points', value: shuffled[work] }],
    });
  }
}

function reportUpdates(report) {
  const positions = cities();
  const index = new MutableGeoIndex(positions, { threads: 1 });
  const steps = near(new Float64Array(2), 2, index.size, 0.001, 1);
  const point = [0, 0];
  const moveAll = () => {
    for (let id = 0; id < index.size; id++) {
      point[0] = positions[2 * id] += steps[2 * id];
      point[1] = positions[2 * id + 1] += steps[2 * id + 1];
      index.update(id, point);
    }
  };
  const value = nanoseconds(index.size, moveAll);
  report.row({ work: '135k positions: one update by up to 100 m', unit: 'ns', value });
}

export default function (report) {
  const kiddo = rustPeer('kiddo-mutable');
  for (const Type of [Float64Array, Float32Array])
    for (const dimensions of [3, 7]) reportPlanner(report, kiddo, Type, dimensions);
  if (report.wants('grid')) reportOrder(report);
  if (report.wants('update')) reportUpdates(report);
  reportPlanner(report, kiddo, Float64Array, 3, 'js');
}
