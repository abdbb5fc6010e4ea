// RTree on a million boxes in the plane, against Boost.Geometry, rstar, flatbush and rbush.
import Flatbush from 'flatbush';
import RBush from 'rbush';
import { RTree } from '../../bundles/node/index.mjs';
import { toRows, uniform } from '../harness/data.js';
import { cppPeer, rustPeer } from '../harness/peers.js';
import { checkAgreement, milliseconds, nanoseconds, perCall } from '../harness/timing.js';

const BOXES = 1e6;
const QUERIES = 100_000;
const SPACING = 1 / Math.sqrt(BOXES);

/** Boxes spread over the unit square, with sides from `least` to `most` times the spacing. */
function scatter(count, least, most, seed) {
  const boxes = uniform(Float64Array, count, 4, seed);
  for (let at = 0; at < boxes.length; at++) {
    if (at % 4 >= 2) boxes[at] = boxes[at - 2] + (least + boxes[at] * (most - least)) * SPACING;
  }
  return boxes;
}

/** One number that depends on every id, and not on their order. */
function digest(ids) {
  let sum = 0;
  for (let i = 0; i < ids.length; i++) sum += ids[i] + 1;
  return sum;
}

function digests({ offsets, ids }) {
  return Float64Array.from(offsets.subarray(1), (end, row) =>
    digest(ids.subarray(offsets[row], end)),
  );
}

function flatbushOf(boxes, nodeSize) {
  const index = new Flatbush(boxes.length / 4, nodeSize);
  for (let at = 0; at < boxes.length; at += 4)
    index.add(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]);
  index.finish();
  return index;
}

const least = (values) => (values.length > 0 ? Math.min(...values) : undefined);

function batch(report, boxes, queries) {
  const tree = new RTree(boxes, { dimensions: 2 });
  const out = tree.intersectingBatch(queries);
  const expected = digests(out);
  const peers = [
    ['Boost', cppPeer('boost-rtree', 'libboost-dev'), [8, 16, 32]],
    ['rstar', rustPeer('rstar'), [6, 16, 32]],
  ].map(([name, run, nodeSizes]) => {
    const trials = (run ? nodeSizes : []).map((nodeSize) =>
      run({ boxes, queries }, [nodeSize], { offsets: Uint32Array, ids: Uint32Array }),
    );
    for (const trial of trials) checkAgreement(name, digests(trial), expected);
    return { name, value: least(trials.map(({ search }) => search)), target: 3 };
  });
  const time = (threads) =>
    nanoseconds(QUERIES, () => tree.intersectingBatch(queries, { threads, out }));
  report.row({
    work: '1M boxes: batch intersecting, 25 hits',
    unit: 'ns',
    value: time(1),
    allCores: time(),
    peers,
  });
}

function calls(report, boxes, queries) {
  const rows = toRows(queries, 4);
  const trials = [8, 16].map((nodeSize) => {
    const index = flatbushOf(boxes, nodeSize);
    return perCall(rows, (box) => digest(index.search(box[0], box[1], box[2], box[3])));
  });
  for (const backend of [undefined, 'js']) {
    const tree = new RTree(boxes, { dimensions: 2, backend });
    const { value, answers } = perCall(rows, (box) => digest(tree.intersecting(box)));
    for (const trial of trials) checkAgreement('flatbush', trial.answers, answers);
    report.row({
      work: `1M boxes: one intersecting, 25 hits${backend ? ', js backend' : ''}`,
      unit: 'ns',
      value,
      peers: [
        {
          name: 'flatbush',
          value: least(trials.map((trial) => trial.value)),
          target: backend ? 1 : 2.5,
        },
      ],
    });
  }
}

function load(report, boxes) {
  const time = (threads) => milliseconds(() => new RTree(boxes, { dimensions: 2, threads }));
  const peers = [{ name: 'flatbush', value: milliseconds(() => flatbushOf(boxes, 16)), target: 3 }];
  report.row({ work: '1M boxes: bulk load', unit: 'ms', value: time(1), allCores: time(), peers });
  for (const data of [boxes, Float32Array.from(boxes)]) {
    const tree = new RTree(data, { dimensions: 2 });
    report.ceiling({
      work: `1M boxes: memory in ${tree.precision}`,
      unit: 'x data',
      value: tree.byteLength / (data.byteLength + 4 * BOXES),
      most: 1.5,
    });
  }
}

// Each contender makes its own input, so that none pays for collecting the other's.

function growRBush(boxes, queries, nodeSize) {
  const asItem = ([minX, minY, maxX, maxY], id) => ({ minX, minY, maxX, maxY, id });
  const items = toRows(boxes, 4).map(asItem);
  let index;
  const fill = () => {
    index = new RBush(nodeSize);
    for (let i = 0; i < BOXES; i++) index.insert(items[i]);
  };
  const insertion = nanoseconds(BOXES, fill, 2);
  const windows = toRows(queries, 4).map(asItem);
  return { insertion, ...perCall(windows, (box) => index.search(box).length, 2) };
}

function growRTree(boxes, queries) {
  const rows = toRows(boxes, 4);
  let tree;
  const fill = () => {
    tree = new RTree([], { dimensions: 2 });
    for (let i = 0; i < BOXES; i++) tree.add(rows[i]);
  };
  const insertion = nanoseconds(BOXES, fill, 2);
  return { insertion, ...perCall(toRows(queries, 4), (box) => tree.intersecting(box).length, 2) };
}

/** Also searches what was added, since a careless insertion would be fast. */
function add(report, boxes, queries) {
  const trials = [9, 16].map((nodeSize) => growRBush(boxes, queries, nodeSize));
  const { insertion, value, answers } = growRTree(boxes, queries);
  for (const trial of trials) checkAgreement('rbush', trial.answers, answers);
  report.row({
    work: '1M boxes: one add',
    unit: 'ns',
    value: insertion,
    peers: [{ name: 'rbush', value: least(trials.map((trial) => trial.insertion)), target: 2 }],
  });
  report.row({
    work: '1M boxes added one by one: one intersecting, 25 hits',
    unit: 'ns',
    value,
    peers: [{ name: 'rbush', value: least(trials.map((trial) => trial.value)) }],
  });
}

export default function (report) {
  const boxes = scatter(BOXES, 0, 1, 1);
  const queries = scatter(QUERIES, 4.5, 4.5, 2);
  for (const group of [batch, calls, load, add])
    if (report.wants(group.name)) group(report, boxes, queries);
}
