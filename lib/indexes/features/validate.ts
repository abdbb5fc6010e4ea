import { invariant } from '../../core/base/errors.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import type { Header } from '../../core/bytes/header.js';
import { onTheMap } from './antimeridian.js';
import { boxOfPart, writeNodes } from './boxes.js';
import {
  AFTER_SHELL,
  ANTIMERIDIAN,
  ANTIMERIDIAN_RULES,
  EPOCH,
  EXTRA_CAPACITY,
  EXTRA_COUNT,
  FIRST_NODE,
  FIRST_VERTEX,
  FORM_CAPACITY,
  GEOGRAPHIC,
  HAS_RINGS,
  HOLDS_NORTH_POLE,
  HOLDS_SOUTH_POLE,
  HOLE,
  ID,
  type Layout,
  LINE,
  NODE_CAPACITY,
  NODE_COUNT,
  NODE_FLOATS,
  nodesFor,
  PART_CAPACITY,
  PART_COUNT,
  REMOVED,
  SHELL,
  TAG,
  VERTEX_CAPACITY,
  VERTEX_COUNT,
  VERTICES,
} from './layout.js';

/** The longest edge spans two turns, and may start anywhere on the map. */
const FARTHEST_LONGITUDE = 900;

function validateVertices(layout: Layout, part: number): void {
  const { xs, ys, isRound } = layout;
  const [first, last] = [layout.word(part, FIRST_VERTEX), layout.endOf(part) - 1];
  const mostX = isRound ? FARTHEST_LONGITUDE : MAX_COORDINATE.float64;
  const mostY = isRound ? 90 : MAX_COORDINATE.float64;
  for (let at = first; at <= last; at++) {
    if (Math.abs(xs[at]) <= mostX && Math.abs(ys[at]) <= mostY) continue;
    invariant(
      isRound && Number.isNaN(xs[at]) && Number.isNaN(ys[at]),
      'its coordinates are in range',
    );
    invariant(
      at >= first + 2 && at + 2 <= last && ys[at + 1] === ys[at - 2] && ys[at + 2] === ys[at - 1],
      'each gap repeats the edge before it',
    );
  }
  invariant(!isRound || onTheMap(xs[first]) === xs[first], 'each part starts on the map');
  const isClosed = xs[first] === xs[last] && ys[first] === ys[last];
  invariant(layout.role(part) === LINE || isClosed, 'its rings are closed');
}

function validateRole(layout: Layout, part: number): void {
  const [role, number] = [layout.role(part), layout.numberOf(part)];
  if (number > 0) {
    invariant(
      layout.numberOf(part - 1) === number - 1 &&
        layout.word(part - 1, ID) === layout.word(part, ID) &&
        (layout.role(part - 1) === REMOVED) === (role === REMOVED),
      'the parts of a feature follow one another',
    );
  }
  const afterShell = layout.word(part, AFTER_SHELL);
  if (role === HOLE)
    invariant(
      afterShell <= number && layout.role(part - afterShell) === SHELL,
      'each hole has a shell',
    );
  if (role === SHELL) invariant(layout.fields[HAS_RINGS] === 1, 'it knows that it has rings');
  if (layout.word(part, TAG) & (HOLDS_NORTH_POLE | HOLDS_SOUTH_POLE))
    invariant(layout.isRound && role !== LINE, 'only rings on the globe hold a pole');
}

function validateParts(layout: Layout): void {
  const { fields, nodes } = layout;
  const expected = nodes.slice(0, fields[NODE_COUNT] * NODE_FLOATS);
  let vertex = 0;
  let node = 0;
  for (let part = 0; part < layout.partCount; part++) {
    const end = vertex + layout.word(part, VERTICES);
    invariant(
      layout.word(part, FIRST_VERTEX) === vertex &&
        layout.word(part, FIRST_NODE) === node &&
        end <= fields[VERTEX_COUNT],
      'each part starts where the last one ends',
    );
    validateRole(layout, part);
    if (layout.isVisible(part)) {
      validateVertices(layout, part);
      writeNodes(layout, vertex, end, expected, node);
    }
    node += nodesFor(end - vertex);
    vertex = end;
  }
  invariant(vertex === fields[VERTEX_COUNT] && node === fields[NODE_COUNT], 'its counts add up');
  for (let at = 0; at < expected.length; at++)
    invariant(Object.is(nodes[at], expected[at]), 'each box is that of its edges');
}

function validateTree(layout: Layout): void {
  const { tree, partCount } = layout;
  tree.validate();
  const entered = new Uint8Array(partCount);
  tree.layout.forEachItem((part, slot) => {
    invariant(entered[part]++ === 0, 'its tree has each part once');
    if (!layout.isVisible(part)) return;
    const box = boxOfPart(layout, part);
    const matches = tree.layout.boxOf(slot).every((bound, at) => bound === box[at]);
    invariant(matches, 'its tree has the box of each part');
  });
  for (let part = 0; part < partCount; part++)
    invariant(entered[part] === 1 || !layout.isVisible(part), 'its tree has each part once');
}

export function validateFields(layout: Layout, header: Header): void {
  const { fields } = layout;
  invariant(
    header.dimensions === 2 && header.precision === 'float64' && !header.dimensionless,
    'it has two dimensions in float64',
  );
  invariant(
    fields[GEOGRAPHIC] <= 1 &&
      fields[HAS_RINGS] <= 1 &&
      fields[EPOCH] === 0 &&
      fields[ANTIMERIDIAN] < ANTIMERIDIAN_RULES.length,
    'its options are known',
  );
  invariant(
    fields[VERTEX_COUNT] <= fields[VERTEX_CAPACITY] &&
      fields[PART_COUNT] <= fields[PART_CAPACITY] &&
      fields[NODE_COUNT] <= fields[NODE_CAPACITY] &&
      fields[EXTRA_COUNT] <= fields[EXTRA_CAPACITY] &&
      [0, fields[PART_CAPACITY]].includes(fields[FORM_CAPACITY]),
    'its contents fit its capacity',
  );
  layout.tree.validateCapacity();
}

/** Checks the parts and their tree, but not the ids, which the registry does. */
export function validateFeatures(layout: Layout): void {
  validateParts(layout);
  validateTree(layout);
}
