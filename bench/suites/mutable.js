// MutableKdTree as a planner uses it, against Rust; and what other changes cost.
import { MutableGeoIndex, MutableKdTree } from '../../dist/index.js';
import { cities, near, toRows, uniform } from '../harness/data.js';
import { rustPeer } from '../harness/peers.js';
import { checkAgreement, nanoseconds } from '../harness/timing.js';

const POINTS = 100_000;
const RUNS = 3;

/** Reads flat arrays, as the peer does. */
function addAndSearch(points, queries, options) {
  const { dimensions } = options;
  const distances = new Float64Array(POINTS);
  const point = new Float64Array(dimensions);
  const rowOf = (flat, row) => {
    for (let axis = 0; axis < dimensions; axis++) point[axis] = flat[row * dimensions + axis];
    return point;
  };
  const grow = () => {
    const tree = new MutableKdTree([], options);
    for (let row = 0; row < POINTS; row++) {
      tree.add(rowOf(points, row));
      distances[row] = tree.nearest(rowOf(queries, row)).distance;
    }
  };
  return { value: nanoseconds(POINTS, grow, options.backend ? 1 : RUNS), distances };
}

function reportPlanner(report, kiddo, Type, dimensions) {
  const precision = Type === Float32Array ? 'float32' : 'float64';
  const work = `100k ${dimensions}-D, ${precision}: add, then nearest`;
  if (!report.wants(work)) return;
  const [points, queries] = [1, 2].map((seed) => uniform(Type, POINTS, dimensions, seed));
  const trials = (kiddo ? [32, 64] : []).map((leafSize) =>
    kiddo({ points, queries }, [precision, dimensions, leafSize], { distances: Type }),
  );
  const best = kiddo && Math.min(...trials.map(({ time }) => time));
  for (const backend of precision === 'float64' ? [undefined, 'js'] : [undefined]) {
    const { value, distances } = addAndSearch(points, queries, {
      dimensions,
      precision,
      backend,
      threads: 1,
    });
    for (const trial of trials) checkAgreement('kiddo', trial.distances, distances, 1e-5);
    report.row({
      work: backend ? `${work}, js backend` : work,
      unit: 'ns',
      value,
      peers: [{ name: 'kiddo', value: best, target: backend ? undefined : 0.7 }],
    });
  }
}

function reportOrder(report) {
  const side = 700;
  const grid = Array.from({ length: side * side }, (_, i) => [i % side, Math.floor(i / side)]);
  const random = toRows(
    uniform(Float64Array, grid.length, 2, 1).map((share) => share * side),
    2,
  );
  const [sorted, shuffled] = [grid, random].map((points) => {
    let tree;
    const fill = () => {
      tree = new MutableKdTree([], { threads: 1 });
      for (const point of points) tree.add(point);
    };
    const add = nanoseconds(points.length, fill, RUNS);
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
}
