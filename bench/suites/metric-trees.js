// BallTree and VpTree against Python, Rust and a vectorised scan, and the choice among the trees.
import { BallTree, KdTree, VpTree } from '../../bundles/node/index.mjs';
import { near, uniform } from '../harness/data.js';
import { cppPeer, pythonPeer, rustPeer } from '../harness/peers.js';
import { checkAgreement, milliseconds, nanoseconds } from '../harness/timing.js';

const [POINTS, K, RUNS] = [100_000, 10, 3];

/** Each gives the points and then the queries, in one array. */
const SHAPES = {
  uniform: (Type, count, dimensions) => uniform(Type, count, dimensions, 1),
  // 100 cubes, each a fifth as wide as the space.
  clustered: (Type, count, dimensions) =>
    near(uniform(Type, 100, dimensions, 2), dimensions, count, 0.1, 3),
};

function scene(shape, Type, dimensions, queryCount) {
  const all = SHAPES[shape](Type, POINTS + queryCount, dimensions);
  return { points: all.slice(0, POINTS * dimensions), queries: all.slice(POINTS * dimensions) };
}

function timeBatch(tree, queries, threads) {
  const count = queries.length / tree.dimensions;
  return nanoseconds(
    count,
    () => tree.kNearestBatch(queries, K, { threads }),
    tree.dimensions > 64 ? RUNS : undefined,
  );
}

/** Runs a driver, checks its answers against the tree's, and gives its timings. */
function trial(name, run, inputs, args, tree) {
  if (run === undefined) return {};
  const result = run(inputs, args, { distances: Float64Array });
  const tolerance = tree.precision === 'float32' ? 1e-5 : 1e-12;
  checkAgreement(
    name,
    result.distances,
    tree.kNearestBatch(inputs.queries, K).distances,
    tolerance,
  );
  return result;
}

function againstPeers(report, shape, Type) {
  const precision = Type === Float32Array ? 'float32' : 'float64';
  const title = `100k ${shape} in 16-D, ${precision}`;
  if (!report.wants(title)) return;
  const { points, queries } = scene(shape, Type, 16, 2048);
  // These peers answer one query at a time, so fewer give the same figure.
  const few = { points, queries: queries.subarray(0, 16 * (shape === 'uniform' ? 100 : 1000)) };
  const rust = rustPeer('metric-trees');
  const python = pythonPeer('sklearn-ball-tree', ['scikit-learn==1.9.1']);
  const contests = [
    [
      BallTree,
      ['scikit-learn', python, [precision], 10],
      ['ball-tree', rust, ['ball-tree', precision], 4],
    ],
    [
      VpTree,
      ['acap', rust, ['acap', precision], 4],
      ['acap, flat', rust, ['acap-flat', precision], 4],
    ],
  ];
  for (const [Tree, ...drivers] of contests) {
    const build = (threads) => new Tree(points, { dimensions: 16, threads });
    const tree = build();
    const trials = drivers.map(([name, run, args, target]) => ({
      name,
      target,
      ...trial(name, run, few, args, tree),
    }));
    report.row({
      work: `${Tree.name}, ${title}: batch 10 nearest`,
      unit: 'ns',
      value: timeBatch(tree, queries, 1),
      allCores: timeBatch(tree, queries),
      peers: trials.map(({ name, time, target }) => ({ name, value: time, target })),
    });
    report.row({
      work: `${Tree.name}, ${title}: build`,
      unit: 'ms',
      value: milliseconds(() => build(1), RUNS),
      peers: trials.map(({ name, build: value }) => ({ name, value })),
    });
  }
}

/** Uniform data in many dimensions gives pruning no grip. */
function againstScan(report, Type, dimensions) {
  const precision = Type === Float32Array ? 'float32' : 'float64';
  const title = `100k uniform in ${dimensions}-D, ${precision}: time over that of a vectorised scan`;
  if (!report.wants(title)) return;
  const inputs = scene('uniform', Type, dimensions, 512);
  const trees = [BallTree, VpTree].map((Tree) => new Tree(inputs.points, { dimensions }));
  const run = cppPeer('scan', 'its standard library');
  const { time } = trial('the scan', run, inputs, [precision, dimensions], trees[0]);
  for (const tree of time === undefined ? [] : trees) {
    const value = timeBatch(tree, inputs.queries, 1) / time;
    report.ceiling({ work: `${tree.constructor.name}, ${title}`, unit: 'x', value, most: 1.3 });
  }
}

function againstBruteForce(report, dimensions) {
  const work = `BallTree, 100k uniform in ${dimensions}-D, float32: batch 10 nearest against brute force`;
  if (!report.wants(work)) return;
  const inputs = scene('uniform', Float32Array, dimensions, 1024);
  const tree = new BallTree(inputs.points, { dimensions });
  const run = pythonPeer('brute-force', ['scikit-learn==1.9.1', 'faiss-cpu==1.16.1']);
  const outputs = { sklearnDistances: Float64Array, faissDistances: Float64Array };
  const result = run?.(inputs, [dimensions], outputs);
  const { distances } = tree.kNearestBatch(inputs.queries, K);
  for (const name of result ? Object.keys(outputs) : [])
    checkAgreement(name, result[name], distances, 1e-4);
  report.row({
    work,
    unit: 'ns',
    value: timeBatch(tree, inputs.queries, 1),
    peers: [
      { name: 'scikit-learn, brute', value: result?.sklearn, target: 1 },
      { name: 'faiss, flat', value: result?.faiss, target: 1 },
    ],
  });
}

function whichIndex(report, shape, dimensions) {
  const title = `which index, 100k ${shape} in ${dimensions}-D, float32`;
  if (!report.wants(title)) return;
  const { points, queries } = scene(shape, Float32Array, dimensions, dimensions < 12 ? 4096 : 512);
  const [kdTree, ...others] = [KdTree, BallTree, VpTree].map(
    (Tree) => new Tree(points, { dimensions }),
  );
  const expected = kdTree.kNearestBatch(queries, K).distances;
  for (const tree of others)
    checkAgreement(tree.constructor.name, tree.kNearestBatch(queries, K).distances, expected);
  for (const tree of [kdTree, ...others]) {
    const work = `${title}: ${tree.constructor.name}, batch 10 nearest`;
    report.row({ work, unit: 'ns', value: timeBatch(tree, queries, 1) });
  }
}

function smallIntegers(report) {
  const title = 'KdTree, small integers: batch 10 nearest in int32';
  if (!report.wants(title)) return;
  const [points, queries] = [1, 2].map((seed) =>
    Int32Array.from(uniform(Float64Array, POINTS, 3, seed), (value) => value * 1e6),
  );
  const time = (precision) =>
    timeBatch(new KdTree(points, { dimensions: 3, precision }), queries, 1);
  report.row({
    work: title,
    unit: 'ns',
    value: time('int32'),
    peers: [{ name: 'the same in float64', value: time('float64') }],
  });
}

export default function (report) {
  for (const Type of [Float64Array, Float32Array]) {
    for (const shape of Object.keys(SHAPES)) againstPeers(report, shape, Type);
    for (const dimensions of [16, 64]) againstScan(report, Type, dimensions);
  }
  for (const dimensions of [16, 128, 768]) againstBruteForce(report, dimensions);
  for (const shape of Object.keys(SHAPES)) {
    for (const dimensions of [4, 8, 12, 16, 32]) whichIndex(report, shape, dimensions);
  }
  smallIntegers(report);
}
