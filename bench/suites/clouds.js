// What a KdTree says about its own points: neighbours, normals and clusters of lidar scans.
import { KdTree } from '../../bundles/node/index.mjs';
import { cppPeer, pythonPeer } from '../harness/peers.js';
import { generatedScan, scans } from '../harness/scans.js';
import { checkAgreement, milliseconds, nanoseconds } from '../harness/timing.js';

const [K, MIN_POINTS] = [20, 10];
const build = (points, threads) => new KdTree(points, { dimensions: 3, threads });

function neighbors(report, nanoflann, { name, points }) {
  const work = `${name}: ${K} neighbours of every point`;
  if (!report.wants(work)) return;
  const tree = build(points);
  const out = tree.neighborGraph(K);
  // The peer finds each point itself too, at a distance of 0.
  const theirs = nanoflann?.({ points }, [tree.precision, K + 1], {
    distances: points.constructor,
  });
  const others = theirs?.distances.filter((_, at) => at % (K + 1) !== 0);
  if (others) checkAgreement('nanoflann', others, out.distances, 1e-5);
  const time = (threads) => nanoseconds(tree.size, () => tree.neighborGraph(K, { threads, out }));
  const peers = [{ name: 'nanoflann', value: theirs?.time, target: 4 }];
  report.row({ work, unit: 'ns', value: time(1), allCores: time(), peers });
}

/** Where neighbours tie, or lie nearly on a line, either choice is right; so a few may differ. */
function checkNormals(theirs, ours) {
  let [fitted, agreeing] = [0, 0];
  for (let at = 0; at < ours.length; at += 3) {
    const normal = ours.subarray(at, at + 3);
    const cosine = normal.reduce((sum, value, axis) => sum + value * theirs[at + axis], 0);
    fitted += +normal.some((value) => value !== 0);
    agreeing += +(Math.abs(cosine) > 1 - 1e-6);
  }
  console.log(`  ${agreeing} of ${fitted} normals are within 0.1 degrees of Open3D's`);
  if (!(agreeing > 0.98 * fitted)) throw new Error('Open3D disagrees on the normals');
}

/** A border point may join either of two clusters, so only core points must have the same label. */
function checkClusters({ labels, cores }, points, radius) {
  const tree = build(points);
  const ours = tree.clusters(radius, { minPoints: MIN_POINTS }).labels;
  const counts = tree.countWithinBatch(points, radius);
  const labelsOfCores = (all) => Array.from(cores, (id) => all[id]);
  const isNoise = (label) => +(label < 0);
  checkAgreement(
    'scikit-learn',
    cores,
    [...counts.keys()].filter((id) => counts[id] >= MIN_POINTS),
  );
  checkAgreement('scikit-learn', labelsOfCores(labels), labelsOfCores(ours));
  checkAgreement('scikit-learn', labels.map(isNoise), ours.map(isNoise));
}

function wholeJobs(report, { name, points }) {
  if (!report.wants(`${name}: normals, DBSCAN`)) return;
  const python = pythonPeer('cloud-jobs', [
    'open3d-cpu==0.20.0',
    'small-gicp==1.0.1',
    'scikit-learn==1.9.1',
  ]);
  const reaches = build(points)
    .neighborGraph(K)
    .distances.filter((_, at) => at % K === K - 1);
  const radius = Number((5 * reaches.sort()[reaches.length >> 1]).toPrecision(1));
  // The peers compute in float64, and Open3D's normals lose digits far from the origin.
  const exact = Float64Array.from(
    points,
    (value, at) => value - Math.round(points[at % 3] / 1e3) * 1e3,
  );
  const outputs = { normals: Float64Array, labels: Int32Array, cores: Uint32Array };
  const theirs = python?.({ points: exact }, [K, radius, MIN_POINTS], outputs);
  if (theirs) {
    checkNormals(theirs.normals, build(exact).normals({ k: K }));
    checkClusters(theirs, exact, radius);
  }
  const row = (work, job, peers) => {
    const time = (threads) => milliseconds(() => job(build(points, threads), threads));
    report.row({ work: `${name}: ${work}`, unit: 'ms', value: time(1), allCores: time(), peers });
  };
  row('build and normals', (tree, threads) => tree.normals({ k: K, threads }), [
    { name: 'small_gicp', value: theirs?.gicpNormals, target: 3 },
    { name: 'Open3D', value: theirs?.open3dNormals },
  ]);
  row(
    `build and DBSCAN at radius ${radius}`,
    (tree, threads) => tree.clusters(radius, { minPoints: MIN_POINTS, threads }),
    [
      { name: 'Open3D', value: theirs?.open3dClusters, target: 20 },
      { name: 'scikit-learn', value: theirs?.sklearnClusters },
    ],
  );
}

function growth(report) {
  if (!report.wants('ten times the points')) return;
  const [size, threads] = [50_000, 1];
  const street = new Float32Array(30 * size);
  for (let at = 0; at < 10; at++) street.set(generatedScan(size, 120 * at, at), 3 * size * at);
  const [small, longer, denser] = [
    street.subarray(0, 3 * size),
    street,
    generatedScan(10 * size),
  ].map((points) => build(points));
  // Of new arrays, only the large ones would be fresh pages from the system.
  const out = longer.neighborGraph(K);
  const cluster = (radius) => (tree) => tree.clusters(radius, { minPoints: MIN_POINTS, threads });
  for (const [job, large, run] of [
    ['neighborGraph', longer, (tree) => tree.neighborGraph(K, { threads, out })],
    ['normals', longer, (tree) => tree.normals({ k: K, threads })],
    ['pairsWithin', longer, (tree) => tree.pairsWithin(0.1, { threads })],
    ['clusters', longer, cluster(0.5)],
    ['clusters, ten times as dense', denser, cluster(0.5)],
    ['clusters, at a radius that spans the cloud', longer, cluster(1e4)],
  ]) {
    const value = milliseconds(() => run(large), 3) / milliseconds(() => run(small));
    report.ceiling({ work: `ten times the points: ${job}`, unit: 'x time', value, most: 14 });
  }
}

export default async function (report, { files }) {
  const clouds = await scans(files);
  const nanoflann = cppPeer('nanoflann-graph', 'libnanoflann-dev');
  for (const cloud of clouds) neighbors(report, nanoflann, cloud);
  wholeJobs(report, clouds[0]);
  growth(report);
}
