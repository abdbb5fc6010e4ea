// MeshBvh against Embree, obvhs and three-mesh-bvh, and an updated Bvh against a fresh one.
import * as three from 'three';
import { MeshBVH, SAH } from 'three-mesh-bvh';
import { Bvh, MeshBvh, Ray } from '../../bundles/node/index.mjs';
import { around, boundsOf, dragon, near, seededRandom, toRows, uniform } from '../harness/data.js';
import { cppPeer, rustPeer } from '../harness/peers.js';
import { checkAgreement, milliseconds, nanoseconds, perCall } from '../harness/timing.js';

const RAYS = 160_000;

function unit(vector) {
  const length = Math.hypot(...vector);
  return vector.map((value) => value / length);
}

function randomDirection(random) {
  const [z, turn] = [2 * random() - 1, 2 * Math.PI * random()];
  return [Math.sqrt(1 - z * z) * Math.cos(turn), Math.sqrt(1 - z * z) * Math.sin(turn), z];
}

/** Sets of rays with unit directions, flat. */
function raysAt(positions) {
  const random = seededRandom(1);
  const { min, max } = boundsOf(positions, 3);
  const centre = min.map((low, axis) => (low + max[axis]) / 2);
  const span = Math.hypot(...max.map((high, axis) => high - min[axis]));
  const outside = (direction) => direction.map((value, axis) => centre[axis] + span * value);
  const towards = (from, to) => [...from, ...unit(to.map((value, axis) => value - from[axis]))];
  const side = Math.sqrt(RAYS);
  const pixel = (at) =>
    [(at % side) / side, Math.floor(at / side) / side, 0.5].map(
      (share, axis) => min[axis] + share * (max[axis] - min[axis]),
    );
  const flat = (rows) => Float32Array.from(rows.flat());
  return {
    incoherent: flat(
      toRows(around(positions, 3, RAYS, 2), 3).map((to) =>
        towards(outside(randomDirection(random)), to),
      ),
    ),
    bouncing: flat(
      toRows(near(positions, 3, RAYS, 0.002, 3), 3).map((from) => [
        ...from,
        ...randomDirection(random),
      ]),
    ),
    camera: flat(Array.from({ length: RAYS }, (_, at) => towards(outside([0, 0, 1]), pixel(at)))),
  };
}

/** The wide tree of obvhs skips boxes that a ray leaves before this time, whatever its range. */
const BLIND_UNTIL = { obvhs: 1e-4 };

/** The peers are not watertight and send the odd ray past an edge, so one in 5,000 may differ. */
function checkTimes(peer, theirs, ours) {
  const differs = (time, i) => time !== theirs[i] && !(Math.abs(time - theirs[i]) < 1e-5);
  const count = ours.filter(
    (time, i) => time >= (BLIND_UNTIL[peer] ?? 0) && differs(time, i),
  ).length;
  if (theirs.length !== ours.length || count > ours.length / 5000)
    throw new Error(`${peer} disagrees on ${count} of ${ours.length} rays`);
}

function batches(report, mesh, sets) {
  const bvh = new MeshBvh(mesh);
  const names = Object.keys(sets);
  const outputs = Object.fromEntries(names.map((name) => [`${name}Times`, Float32Array]));
  const embree = cppPeer('embree', 'libembree-dev', ['-lembree3']);
  const drivers = [
    { name: 'Embree', run: embree, variants: [['medium'], ['high']] },
    { name: 'obvhs', run: rustPeer('obvhs'), variants: [['fastest'], ['medium']] },
  ].filter(({ name, run }) => run && report.wants(`dragon batches, ${name}`));
  const trials = drivers.map(({ name, run, variants }) => {
    const results = variants.map((args) => run({ ...mesh, ...sets }, [...args, ...names], outputs));
    for (const set of names) {
      const { times } = bvh.castRayBatch(sets[set]);
      for (const result of results) checkTimes(name, result[`${set}Times`], times);
    }
    return { name, results };
  });
  // Each peer gets the build quality that is best for each row.
  const peers = (key, targets) =>
    trials
      .filter(({ results }) => key in results[0])
      .map(({ name, results }) => ({
        name,
        value: Math.min(...results.map((result) => result[key])),
        target: targets[name] ?? 1,
      }));

  for (const [name, rays] of Object.entries(sets)) {
    const row = (work, method, compared) => {
      const out = bvh[method](rays);
      const time = (threads) => nanoseconds(RAYS, () => bvh[method](rays, { threads, out }));
      report.row({
        work: `dragon, ${name} rays: batch ${work}`,
        unit: 'ns',
        value: time(1),
        allCores: time(),
        peers: compared,
      });
    };
    row('first hit', 'castRayBatch', peers(name, { Embree: name === 'camera' ? 1.5 : 1 }));
    row('occlusion', 'occludedBatch', peers(`${name}Any`, { Embree: 1.5 }));
  }
  const timed = (work, action, compared) =>
    report.row({
      work: `dragon: ${work}`,
      unit: 'ms',
      value: milliseconds(() => action(1)),
      allCores: milliseconds(action),
      peers: compared,
    });
  timed('build', (threads) => new MeshBvh(mesh, { threads }), peers('build', { obvhs: 1.2 }));
  timed('refit', (threads) => bvh.refit(mesh.positions, { threads }));
  report.row({
    work: 'dragon: memory',
    unit: 'bytes a triangle',
    value: bvh.byteLength / bvh.size,
  });
}

function calls(report, mesh, sets) {
  const geometry = new three.BufferGeometry()
    .setAttribute('position', new three.BufferAttribute(mesh.positions, 3))
    .setIndex(new three.BufferAttribute(mesh.indices.slice(), 1));
  const peer = new MeshBVH(geometry, { strategy: SAH });
  const rows = toRows(sets.incoherent, 6).slice(0, 50_000);
  const vector = (row, at) => new three.Vector3().fromArray(row, at);
  const theirs = perCall(
    rows.map((row) => new three.Ray(vector(row, 0), vector(row, 3))),
    (ray) => peer.raycastFirst(ray, three.DoubleSide)?.distance ?? Infinity,
  );
  const rays = rows.map((row) => new Ray(row.slice(0, 3), row.slice(3)));
  const points = toRows(near(mesh.positions, 3, 10_000, 0.002, 4), 3);
  const target = {};
  const theirClosest = perCall(
    points.map((point) => vector(point, 0)),
    (point) => peer.closestPointToPoint(point, target).distance,
  );
  for (const [suffix, backend, goal] of [
    ['', undefined, 5],
    [', js backend', 'js', 1],
  ]) {
    const bvh = new MeshBvh(mesh, { backend });
    const row = (work, ours, compared, target) => {
      checkAgreement('three-mesh-bvh', compared.answers, ours.answers, 1e-6);
      const peers = [{ name: 'three-mesh-bvh', value: compared.value, target }];
      report.row({ work: `dragon: one ${work}${suffix}`, unit: 'ns', value: ours.value, peers });
    };
    row(
      'castRay',
      perCall(rays, (ray) => bvh.castRay(ray)?.timeOfImpact ?? Infinity),
      theirs,
      goal,
    );
    row(
      'closestPoint',
      perCall(points, (point) => bvh.closestPoint(point).distance),
      theirClosest,
      backend && 1,
    );
  }
}

const MOVES = [
  { title: 'one box jumps', count: 1, step: 1 },
  { title: '1% drift', count: 1000, step: 0.02 },
  { title: 'all drift', count: 100_000, step: 0.002 },
];

function updates(report) {
  const size = 100_000;
  const rays = raysAt(Float32Array.of(0, 0, 0, 1, 1, 1)).incoherent.subarray(0, 6 * 4000);
  for (const { title, count, step } of MOVES) {
    const random = seededRandom(5);
    const boxes = Float32Array.from(
      toRows(uniform(Float32Array, size, 3, 6), 3).flatMap((min) => [
        ...min,
        ...min.map((low) => low + 0.005),
      ]),
    );
    const bvh = new Bvh(boxes, { dimensions: 3 });
    const total = Math.max(size, 24 * count);
    let [spent, worst] = [0, 0];
    for (let done = 0; done < total;) {
      const ids = Array.from({ length: count }, (_, i) =>
        count < size ? Math.floor(random() * size) : i,
      );
      const moved = new Float32Array(6 * count);
      ids.forEach((id, row) => {
        for (let at = 6 * id; at < 6 * id + 3; at++) {
          boxes[at] = 1 - Math.abs(1 - Math.abs(boxes[at] + step * (2 * random() - 1)));
          boxes[at + 3] = boxes[at] + 0.005;
        }
        moved.set(boxes.subarray(6 * id, 6 * id + 6), 6 * row);
      });
      const start = performance.now();
      bvh.update(ids, moved);
      spent += performance.now() - start;
      if ((done += count) % (total / 4) !== 0) continue;
      const fresh = new Bvh(boxes, { dimensions: 3 });
      checkAgreement('a fresh build', fresh.traverseBatch(rays).ids, bvh.traverseBatch(rays).ids);
      const time = (index) => milliseconds(() => index.traverseBatch(rays, { threads: 1 }));
      worst = Math.max(worst, time(bvh) / time(fresh));
    }
    report.row({
      work: `100k boxes, ${title}: update`,
      unit: 'ns a box',
      value: (spent * 1e6) / total,
    });
    report.ceiling({
      work: `100k boxes, ${title}: rays after updates`,
      unit: 'x fresh build',
      value: worst,
      most: 1.5,
    });
  }
}

export default function (report) {
  const wantsBatches = ['Embree', 'obvhs'].some((name) => report.wants(`dragon batches, ${name}`));
  if (wantsBatches || report.wants('dragon calls')) {
    const mesh = dragon();
    const sets = raysAt(mesh.positions);
    if (wantsBatches) batches(report, mesh, sets);
    if (report.wants('dragon calls')) calls(report, mesh, sets);
  }
  if (report.wants('updates')) updates(report);
}
