import { invariant } from '../../core/base/errors.js';
import { MAX_COORDINATE, NO_ID } from '../../core/base/limits.js';
import type { Header } from '../../core/bytes/header.js';
import { boundsOfVertices, isClosed } from './geojson.js';
import {
  COUNT_AND_PARITY,
  FEATURE,
  fieldsOf,
  FIRST_LINK,
  GROUP_HEADER,
  groupEnd,
  Layout,
  LENGTH,
  LOWEST,
  MAX_DEPTH,
  NODE_WORDS,
  PARENT,
  RECORD_HEADER,
  RECORD_LINK,
  RING_WORDS,
} from './layout.js';

/** Gives the feature of each edge, and `NO_ID` for the last vertex of a ring. */
function validateRings({ vertices, rings }: Layout, size: number): Uint32Array {
  const owners = new Uint32Array(vertices.length / 2).fill(NO_ID);
  let start = 0;
  for (let at = 0; at < rings.length; at += RING_WORDS) {
    const [end, feature] = [rings[at], rings[at + 2]];
    invariant(end >= start + 2 && isClosed(vertices, 2 * start, 2 * end), 'rings are closed');
    invariant(
      feature < size && (at === 0 || feature >= rings[at - 1]),
      'rings are in order of feature',
    );
    owners.fill(feature, start, end - 1);
    start = end;
  }
  invariant(start === owners.length, 'each vertex is in a ring');
  return owners;
}

/** Gives, at the start of each record, how many records its chain of parents has. */
function validateRecords({ records }: Layout, owners: Uint32Array, size: number): Uint8Array {
  const chains = new Uint8Array(records.length);
  const unlisted = owners.slice();
  invariant(records[LOWEST] === NO_ID && records[LENGTH] === 0, 'the first record is empty');
  chains[0] = 1;
  for (let record = RECORD_HEADER, end; record < records.length; record = end) {
    end = record + RECORD_HEADER + records[record + LENGTH];
    invariant(end <= records.length, 'records lie within their array');
    const parent = records[record + PARENT];
    invariant(chains[parent] > 0 && chains[parent] <= MAX_DEPTH + 1, 'a parent is a record above');
    chains[record] = chains[parent] + 1;
    const firstCover = records[parent + LENGTH] > 0 ? records[parent + RECORD_HEADER] : NO_ID;
    invariant(
      records[record + LOWEST] === Math.min(records[parent + LOWEST], firstCover),
      'each record has the lowest feature of its parents',
    );
    for (let group = record + RECORD_HEADER, last = 0, next; group < end; group = next) {
      next = groupEnd(records, group);
      const feature = records[group + FEATURE];
      invariant(next <= end, 'groups lie within their record');
      invariant(records[group + COUNT_AND_PARITY] > 0, 'a group has edges or covers its cell');
      invariant(feature >= last && feature < size, 'groups are in order of feature');
      last = feature;
      for (let at = group + GROUP_HEADER; at < next; at++) {
        invariant(owners[records[at]] === feature, 'a group has only edges of its feature');
        unlisted[records[at]] = NO_ID;
      }
    }
  }
  invariant(
    unlisted.every((feature) => feature === NO_ID),
    'each edge is in some cell',
  );
  return chains;
}

function validateNodes(tree: Layout, chains: Uint8Array, bounds: Float64Array): void {
  const { nodes, splits } = tree;
  const reached = new Uint8Array(nodes.length / NODE_WORDS);
  const visit = (link: number, depth: number, box: ArrayLike<number>): void => {
    if (link >= RECORD_LINK)
      return invariant(chains[link - RECORD_LINK] > 0, 'links lead to a record');
    invariant(depth < MAX_DEPTH && reached[link]++ === 0, 'each node is reached once');
    const node = link * NODE_WORDS;
    const [x, y] = [splits[node / 2], splits[node / 2 + 1]];
    invariant(x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3], 'splits are in their cell');
    for (let which = 0; which < 4; which++) {
      const quadrant = [box[0], box[1], box[2], box[3]];
      quadrant[which & 1 ? 0 : 2] = x;
      quadrant[which & 2 ? 1 : 3] = y;
      visit(nodes[node + FIRST_LINK + which], depth + 1, quadrant);
    }
  };
  if (tree.vertices.length > 0) visit(tree.root, 0, bounds);
  invariant(!reached.includes(0), 'each node is reached once');
}

/** Checks the structure in linear time. Only a new build could check the parity bits. */
export function validatePolygons(bytes: Uint8Array, { size, dimensions }: Header): void {
  const tree = Layout.of(bytes);
  const [bounds] = fieldsOf(bytes);
  invariant(dimensions === 2, 'polygons have two dimensions');
  invariant(
    tree.vertices.every((value) => Math.abs(value) <= MAX_COORDINATE.float64),
    'coordinates are within the limit',
  );
  invariant(
    boundsOfVertices(tree.vertices).every((bound, at) => bound === bounds[at]),
    'the bounds are those of the vertices',
  );
  validateNodes(tree, validateRecords(tree, validateRings(tree, size), size), bounds);
}
