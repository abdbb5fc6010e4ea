// Single KdTree queries against the JavaScript libraries, on the native and the js backend.
import Flatbush from 'flatbush';
import KDBush from 'kdbush';
import createStaticTree from 'static-kdtree';
import { KdTree } from '../../bundles/node/index.mjs';
import { toRows, uniform } from '../harness/data.js';
import { checkAgreement, milliseconds, perCall } from '../harness/timing.js';

const POINTS = 1e6;
const QUERIES = 100_000;

function fill(index, points) {
  for (let at = 0; at < points.length; at += 2) index.add(points[at], points[at + 1]);
  index.finish();
  return index;
}

/** Times one question on both backends and on a peer, whose answers must be the same. */
function compare(report, work, { points, dimensions, ask, peer, target }) {
  const queries = toRows(uniform(Float64Array, QUERIES, dimensions, 2), dimensions);
  const theirs = perCall(queries, peer.ask);
  for (const backend of [undefined, 'js']) {
    const tree = new KdTree(points, { dimensions, backend });
    const { value, answers } = perCall(queries, ask(tree));
    checkAgreement(peer.name, theirs.answers, answers);
    const peers = [{ name: peer.name, value: theirs.value, target: backend ? 1 : target }];
    report.row({ work: backend ? `${work}, js backend` : work, unit: 'ns', value, peers });
  }
}

export default function (report) {
  const plane = uniform(Float64Array, POINTS, 2, 1);
  const nearest = (tree) => (query) => tree.nearest(query).id;

  if (report.wants('nearest 2-D')) {
    const flatbush = fill(new Flatbush(POINTS, 8), plane);
    const peer = { name: 'flatbush', ask: (query) => flatbush.neighbors(query[0], query[1], 1)[0] };
    compare(report, '1M 2-D: one nearest', {
      points: plane,
      dimensions: 2,
      ask: nearest,
      peer,
      target: 8,
    });
  }
  if (report.wants('nearest 3-D')) {
    const points = uniform(Float64Array, POINTS, 3, 1);
    const staticTree = createStaticTree(toRows(points, 3));
    const peer = { name: 'static-kdtree', ask: (query) => staticTree.nn(query) };
    compare(report, '1M 3-D: one nearest', {
      points,
      dimensions: 3,
      ask: nearest,
      peer,
      target: 8,
    });
  }
  if (report.wants('within and build')) {
    const radius = Math.sqrt(30 / POINTS / Math.PI);
    const kdbush = fill(new KDBush(POINTS, 32), plane);
    const peer = {
      name: 'kdbush',
      ask: (query) => kdbush.within(query[0], query[1], radius).length,
    };
    const unsorted = { sorted: false };
    const ask = (tree) => (query) => tree.within(query, radius, unsorted).length;
    compare(report, '1M 2-D: one within, 30 hits', {
      points: plane,
      dimensions: 2,
      ask,
      peer,
      target: 1.5,
    });

    const build = (threads) => milliseconds(() => new KdTree(plane, { dimensions: 2, threads }));
    const peers = [
      { name: 'kdbush', value: milliseconds(() => fill(new KDBush(POINTS), plane)), target: 3 },
    ];
    report.row({ work: '1M 2-D: build', unit: 'ms', value: build(1), allCores: build(), peers });
  }
}
