// KdTree batches and builds against C++ and Rust.
import { KdTree } from '../../bundles/node/index.mjs';
import { around, dragon, near, uniform } from '../harness/data.js';
import { cppPeer, rustPeer } from '../harness/peers.js';
import { checkAgreement, milliseconds, nanoseconds } from '../harness/timing.js';

const QUERIES = 200_000;

function cube(Type) {
  return { points: uniform(Type, 1e6, 3, 1), queries: uniform(Type, QUERIES, 3, 2) };
}

function nearDragon(choose) {
  const points = dragon().positions;
  return { points, queries: choose(points) };
}

const CASES = [
  {
    title: '1M uniform, float32',
    targeted: true,
    smallBatches: true,
    make: () => cube(Float32Array),
  },
  // The dragon is 0.2 long, and its vertices about 0.0003 apart.
  {
    title: 'dragon, near its surface',
    targeted: true,
    make: () => nearDragon((points) => near(points, 3, QUERIES, 0.0005, 3)),
  },
  {
    title: 'dragon, anywhere in its box',
    make: () => nearDragon((points) => around(points, 3, 20_000, 4)),
  },
  { title: '1M uniform, float64', make: () => cube(Float64Array) },
];

export default function (report) {
  const drivers = [
    {
      name: 'nanoflann',
      run: cppPeer('nanoflann', 'libnanoflann-dev'),
      leafSizes: [10, 24],
      targets: { build: 2.5, time1: 4, time10: 4 },
    },
    {
      name: 'kiddo',
      run: rustPeer('kiddo'),
      leafSizes: [32, 64],
      targets: { build: 1, time1: 1.5, time10: 2 },
    },
  ].filter(({ run }) => run);

  for (const { title, targeted, smallBatches, make } of CASES.filter(({ title }) =>
    report.wants(title),
  )) {
    const { points, queries } = make();
    const count = queries.length / 3;
    const build = (threads) => new KdTree(points, { dimensions: 3, threads });
    const tree = build();
    const outputs = { distances1: points.constructor, distances10: points.constructor };
    const trials = drivers.map(({ name, run, leafSizes, targets }) => {
      const results = leafSizes.map((leafSize) =>
        run({ points, queries }, [tree.precision, leafSize], outputs),
      );
      for (const k of [1, 10]) {
        for (const result of results)
          checkAgreement(
            name,
            result[`distances${k}`],
            tree.kNearestBatch(queries, k).distances,
            1e-5,
          );
      }
      return { name, results, targets };
    });
    // Each peer gets the leaf size that is best for each row.
    const peers = (key, withTargets = targeted) =>
      trials.map(({ name, results, targets }) => ({
        name,
        value: Math.min(...results.map((result) => result[key])),
        target: withTargets ? targets[key] : undefined,
      }));

    for (const k of [1, 10]) {
      const out = tree.kNearestBatch(queries, k);
      const time = (threads) =>
        nanoseconds(count, () => tree.kNearestBatch(queries, k, { threads, out }));
      report.row({
        work: `${title}: batch ${k === 1 ? '' : `${k} `}nearest`,
        unit: 'ns',
        value: time(1),
        allCores: time(),
        peers: peers(`time${k}`),
      });
    }
    for (const size of smallBatches ? [8, 100, 1000] : []) {
      const batches = Array.from({ length: count / size }, (_, i) =>
        queries.subarray(3 * size * i, 3 * size * (i + 1)),
      );
      const options = { threads: 1, out: tree.nearestBatch(batches[0]) };
      const value = nanoseconds(count, () =>
        batches.forEach((batch) => tree.nearestBatch(batch, options)),
      );
      report.row({
        work: `${title}: nearest in batches of ${size}`,
        unit: 'ns',
        value,
        peers: peers('time1', false).map((peer) => ({
          ...peer,
          target: size === 8 && peer.name === 'kiddo' ? 1.2 : undefined,
        })),
      });
    }
    if (title.includes('anywhere')) continue;
    report.row({
      work: `${title.replace(/, near.*/, '')}: build`,
      unit: 'ms',
      value: milliseconds(() => build(1)),
      allCores: milliseconds(build),
      peers: peers('build'),
    });
    report.ceiling({
      work: `${title.replace(/, near.*/, '')}: memory`,
      unit: 'x data',
      value: tree.byteLength / (points.byteLength + 4 * tree.size),
      most: 1.5,
    });
  }
}
