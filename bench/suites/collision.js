// Capt and VoxelTable against C++ and Rust, on depth scenes.
import { Capt, downsample, VoxelTable } from '../../bundles/node/index.mjs';
import { require, toRows } from '../harness/data.js';
import {
  depthScenes,
  POSE_SIZE,
  RADIUS_RANGE,
  spheresFor,
  thinned,
} from '../harness/depth-scenes.js';
import { cppPeer, rustPeer } from '../harness/peers.js';
import { checkAgreement, milliseconds, nanoseconds, perCall } from '../harness/timing.js';

const SPHERES = 100_000;
const OPTIONS = { dimensions: 3, radiusRange: RADIUS_RANGE };

/** Peers are timed warm. One pass of ours is too short for that, after the collection before it. */
const PASSES = 10;

/** Nanoseconds for each of the `count` items in one pass of `work`. */
function timePasses(count, work) {
  return nanoseconds(count * PASSES, () => {
    for (let pass = 0; pass < PASSES; pass++) work();
  });
}

const SIZES = [
  { title: '8k', count: 8000, buildTarget: 1, singleCalls: true },
  { title: '25k', count: 25_000, buildTarget: 3, mostMegabytes: 16 },
  { title: 'raw' },
];

/** Each with the arguments of every setting that it is tried with. */
function loadPeers() {
  const nanoflann = cppPeer('nanoflann-spheres', 'libnanoflann-dev');
  const crates = rustPeer('colliders');
  const withLeaves = (search) => [10, 24].map((leafSize) => [leafSize, search]);
  return [
    // The crate's memory grows with the square of the density: many gigabytes for a raw scene.
    { name: 'capt crate', run: crates, settings: [['capt', ...RADIUS_RANGE]], thinnedOnly: true },
    {
      name: 'mvtable',
      run: crates,
      settings: [0.04, 0.08, 0.12, 0.18].map((width) => ['mvtable', width]),
    },
    // On a raw scene this alone would take a quarter of a minute, and the next is far faster.
    {
      name: 'nanoflann, nearest point',
      run: nanoflann,
      settings: withLeaves('nearest'),
      thinnedOnly: true,
    },
    { name: 'nanoflann, first point in range', run: nanoflann, settings: withLeaves('first') },
  ].filter(({ run }) => run);
}

function runPeer({ name, run, settings }, points, spheres, expected) {
  const inputs = { points };
  for (const [set, { centers, radii }] of Object.entries(spheres))
    Object.assign(inputs, { [`${set}Centers`]: centers, [`${set}Radii`]: radii });
  const outputs = { flags: Uint8Array, poses: Uint8Array, any: Uint8Array };
  const results = settings.map((setting) => run(inputs, [POSE_SIZE, ...setting], outputs));
  for (const result of results) {
    for (const [key, flags] of Object.entries(expected)) {
      checkAgreement(name, result[key], flags);
    }
  }
  return { name, results };
}

function timeQueries(report, title, index, { loose, pose, free }, expected, peers) {
  const poses = expected.poses.length;
  const flags = index.collidesBatch(loose.centers, loose.radii);
  const groups = index.collidesGroupsBatch(pose.centers, pose.radii, POSE_SIZE);
  checkAgreement('KdTree', expected.flags, flags);
  checkAgreement('KdTree', expected.poses, groups);
  checkAgreement('KdTree', expected.any, [+index.collidesAny(free.centers, free.radii)]);
  const batch = (work, count, run, compared) =>
    report.row({
      work: `${title} ${work}`,
      unit: 'ns',
      value: timePasses(count, () => run(1)),
      allCores: timePasses(count, () => run()),
      peers: compared,
    });
  const isCapt = index instanceof Capt;
  const flagTargets = (name) => ({ 'capt crate': 4, 'nanoflann, nearest point': 40 })[name];
  batch(
    'flag per sphere',
    SPHERES,
    (threads) => index.collidesBatch(loose.centers, loose.radii, { threads, out: flags }),
    peers((result) => result.flagsTime, isCapt && !title.includes('raw') && flagTargets),
  );
  batch(
    `flag per pose of ${POSE_SIZE}`,
    poses,
    (threads) =>
      index.collidesGroupsBatch(pose.centers, pose.radii, POSE_SIZE, { threads, out: groups }),
    peers((result) => result.posesTime),
  );
  report.row({
    work: `${title} collidesAny, per free sphere`,
    unit: 'ns',
    value: timePasses(free.radii.length, () => index.collidesAny(free.centers, free.radii)),
    peers: peers((result) => result.anyTime / free.radii.length),
  });
  const each = Array.from({ length: poses }, (_, at) => [
    pose.centers.subarray(3 * POSE_SIZE * at, 3 * POSE_SIZE * (at + 1)),
    pose.radii.subarray(POSE_SIZE * at, POSE_SIZE * (at + 1)),
  ]);
  report.row({
    work: `${title} collidesAny, one call a pose`,
    unit: 'ns',
    value: timePasses(poses, () => each.forEach((one) => index.collidesAny(one[0], one[1]))),
    peers: peers((result) => result.posesTime),
  });
}

function timeSingleCalls(report, title, index, points, { centers, radii, flags }) {
  const spheres = toRows(centers, 3).map((center, row) => ({ center, radius: radii[row] }));
  const time = (name, ask) => {
    const { value, answers } = perCall(spheres, ask);
    checkAgreement(name, answers, flags);
    return value;
  };
  const tree = require('static-kdtree')(toRows(points, 3));
  const stop = () => 1;
  const name = 'static-kdtree';
  const peer = { name, value: time(name, (one) => tree.rnn(one.center, one.radius, stop) ?? 0) };
  for (const backend of new Set([index.backend.name, 'js'])) {
    const own = index.constructor.fromBytes(index.toBytes(), { backend });
    report.row({
      work: `${title} one collides call${backend === 'js' ? ', js backend' : ''}`,
      unit: 'ns',
      value: time(backend, (one) => +own.collides(one.center, one.radius)),
      peers: [{ ...peer, target: backend === 'js' ? 1 : undefined }],
    });
  }
}

function runCloud(report, title, points, size, drivers) {
  const spheres = spheresFor(points, SPHERES);
  const { loose, pose } = spheres;
  const expected = {
    flags: loose.flags,
    poses: Uint8Array.from(toRows(pose.flags, POSE_SIZE), (flags) => flags.includes(1)),
    any: Uint8Array.of(0),
  };
  const share = (flags) => `${Math.round((100 * flags.filter(Boolean).length) / flags.length)}%`;
  console.log(
    `  ${title}: ${points.length / 3} points; ${share(expected.flags)} of spheres and ${share(expected.poses)} of poses collide`,
  );
  const trials = drivers
    .filter(({ thinnedOnly }) => size.count || !thinnedOnly)
    .map((peer) => runPeer(peer, points, spheres, expected));
  // Each peer gets the setting that is best for each row.
  const peers = (figureOf, targetOf) =>
    trials.map(({ name, results }) => ({
      name,
      value: Math.min(...results.map(figureOf)),
      target: targetOf ? targetOf(name) : undefined,
    }));

  for (const Index of [Capt, VoxelTable]) {
    const label = `${title}: ${Index.name}`;
    const build = (threads) => new Index(points, { ...OPTIONS, threads });
    const index = build();
    timeQueries(report, label, index, spheres, expected, peers);
    if (size.singleCalls) timeSingleCalls(report, label, index, points, loose);
    const timeBuild = Index === Capt ? milliseconds : (work) => timePasses(1e6, work);
    const buildTarget = (name) => (name === 'capt crate' ? size.buildTarget : undefined);
    report.row({
      work: `${label} build`,
      unit: 'ms',
      value: timeBuild(() => build(1)),
      allCores: timeBuild(build),
      peers: peers((result) => result.build, Index === Capt && buildTarget),
    });
    const out = new Uint8Array(SPHERES);
    const frame = () => build(1).collidesBatch(loose.centers, loose.radii, { threads: 1, out });
    report.row({
      work: `${label} build and 100k spheres`,
      unit: 'ms',
      value: milliseconds(frame),
      peers: peers(
        (result) => result.build + (result.flagsTime * SPHERES) / 1e6,
        Index === VoxelTable && (() => 1),
      ),
    });
    const memory = { work: `${label} memory`, unit: 'MB', value: index.byteLength / 1e6 };
    if (Index === Capt && size.mostMegabytes)
      report.ceiling({ ...memory, most: size.mostMegabytes });
    else report.row(memory);
  }
  if (size.count) return;
  report.row({
    work: `${title}: downsample to 1 cm`,
    unit: 'ms',
    value: milliseconds(() => downsample(points, { dimensions: 3, radius: 0.01 })),
  });
}

export default async function (report, { files }) {
  const drivers = loadPeers();
  for (const { name, points } of await depthScenes(files)) {
    for (const size of SIZES) {
      const title = `${name}, ${size.title}`;
      if (report.wants(title))
        runCloud(report, title, size.count ? thinned(points, size.count) : points, size, drivers);
    }
  }
}
