// Descends two hierarchies at once, always in the larger box and to the nearest child first. Twin of
// native/indexes/mesh/proximity.cpp, whose bounds are tighter but give the same answers.

import { invariant } from '../../../core/base/errors.js';
import { NO_ID } from '../../../core/base/limits.js';
import { asLeaf, leafOf, MAX_DEPTH, WIDTH } from '../../../search/hierarchy/layout.js';
import { cornersAt, type Mesh } from '../layout.js';
import type { Body } from './body.js';
import { Convex, gapBetween } from './convex.js';

const { abs, max, min } = Math;

export interface FoundPair {
  /** The distance and both points, in the coordinates of the first body. */
  readonly gap: Float64Array;
  /** `NO_ID` if nothing is within reach. A primitive has the id 0. */
  id: number;
  otherId: number;
}

const DEEPEST = 2 * MAX_DEPTH + 2;
/** Where the boxes of the two roots are, after a row for the children of a node at each depth. */
const ROOTS = 6 * WIDTH * (DEEPEST + 1);
const boxes = new Float64Array(ROOTS + 12);
const keys = new Float64Array(WIDTH * (DEEPEST + 1));
const orders = new Float64Array(keys.length);

const trianglesOfLeaf = (): Convex[] =>
  Array.from({ length: WIDTH }, () => new Convex('triangle', new Float64Array(9)));
const [ours, theirs] = [trianglesOfLeaf(), trianglesOfLeaf()];
const [found, bestGap] = [new Float64Array(7), new Float64Array(7)];

const largest = (values: Float64Array, at: number): number =>
  max(abs(values[at]), abs(values[at + 1]), abs(values[at + 2]));
const sizeOf = (box: number): number =>
  boxes[box + 3] ** 2 + boxes[box + 4] ** 2 + boxes[box + 5] ** 2;

/** The squared gap between the box of a triangle and one of `boxes`. */
function squaredGapTo({ numbers: own }: Convex, box: number): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++) {
    const center = boxes[box + axis];
    const below = center - max(own[axis], own[3 + axis], own[6 + axis]);
    const above = min(own[axis], own[3 + axis], own[6 + axis]) - center;
    sum += max(max(below, above) - boxes[box + 3 + axis], 0) ** 2;
  }
  return sum;
}

class PairSearch implements FoundPair {
  readonly gap = bestGap;
  id = NO_ID;
  otherId = NO_ID;
  /** More than a bound or a distance can be wrong by. */
  private readonly slack: number;
  /** The square of the farthest gap that still matters; negative once the search is over. */
  private bound = 0;
  /** The squared distance between the centres of the boxes that were last compared. */
  private span = 0;
  private stepsLeft = 2;

  constructor(
    private readonly a: Body,
    private readonly b: Body,
    private readonly placement: Float64Array,
    private limit: number,
    private readonly anyWillDo: boolean,
  ) {
    this.slack =
      2 ** -22 * (largest(a.box, 3) + largest(b.box, 3)) +
      2 ** -40 * (largest(a.box, 0) + largest(b.box, 0) + largest(placement, 9));
    for (const { mesh } of [a, b])
      if (mesh) this.stepsLeft *= 1 + mesh.counts.nodes + mesh.counts.leaves;
    this.gap[0] = Infinity;
    this.tighten(limit);
  }

  /** Takes a child of each hierarchy, and where its box is in `boxes`. */
  visit(a: number, aBox: number, b: number, bBox: number, depth: number): void {
    invariant(depth <= DEEPEST && this.stepsLeft-- > 0, 'the nodes form a tree');
    if (a < 0 && b < 0) return this.visitLeaves(a, aBox, b);
    const isSecond = a < 0 || (b >= 0 && sizeOf(bBox) > sizeOf(aBox));
    const mesh = (isSecond ? this.b : this.a).mesh as Mesh;
    const node = isSecond ? b : a;
    invariant(node < mesh.counts.nodes, 'children exist');
    const first = depth * WIDTH;
    for (let slot = 0; slot < WIDTH; slot++) {
      const box = 6 * (first + slot);
      for (let axis = 0, at = 6 * WIDTH * node + slot; axis < 3; axis++, at += 2 * WIDTH) {
        boxes[box + axis] = (mesh.boxes[at + WIDTH] + mesh.boxes[at]) * 0.5;
        boxes[box + 3 + axis] = (mesh.boxes[at + WIDTH] - mesh.boxes[at]) * 0.5;
      }
      const isUsed = boxes[box + 3] >= 0;
      const key = isUsed ? this.squaredGap(isSecond ? aBox : box, isSecond ? box : bBox) : NaN;
      keys[first + slot] = key;
      // Among boxes that overlap, the nearest centres are the likeliest to hold a contact.
      orders[first + slot] = key + this.span / 64;
    }
    for (let next; (next = this.takeNearest(first)) >= 0;) {
      const child = mesh.children[node * WIDTH + next - first];
      if (isSecond) this.visit(a, aBox, child, 6 * next, depth + 1);
      else this.visit(child, 6 * next, b, bBox, depth + 1);
    }
  }

  measure(a: Convex, b: Convex, id: number, otherId: number): void {
    const { limit, anyWillDo } = this;
    const comesFirst = id < this.id || (id === this.id && otherId < this.otherId);
    if (this.bound < 0 || (this.gap[0] === 0 && !comesFirst)) return;
    const distance = gapBetween(a, b, limit + this.slack, anyWillDo ? limit : 0, found);
    if (!(distance < limit || (distance === limit && comesFirst))) return;
    this.gap.set(found);
    this.id = id;
    this.otherId = otherId;
    this.tighten(distance);
    if (anyWillDo) this.bound = -1;
  }

  private tighten(distance: number): void {
    this.limit = distance;
    this.bound = (distance + this.slack) ** 2 + 2 ** -1022;
  }

  private takeNearest(first: number): number {
    let nearest = -1;
    for (let at = first; at < first + WIDTH; at++)
      if (keys[at] <= this.bound && (nearest < 0 || orders[at] < orders[nearest])) nearest = at;
    if (nearest >= 0) keys[nearest] = NaN;
    return nearest;
  }

  /** A lower bound, along the axes of either box and along the line between their centres. */
  private squaredGap(a: number, b: number): number {
    const m = this.placement;
    const x = m[0] * boxes[b] + m[3] * boxes[b + 1] + m[6] * boxes[b + 2] + m[9] - boxes[a];
    const y = m[1] * boxes[b] + m[4] * boxes[b + 1] + m[7] * boxes[b + 2] + m[10] - boxes[a + 1];
    const z = m[2] * boxes[b] + m[5] * boxes[b + 1] + m[8] * boxes[b + 2] + m[11] - boxes[a + 2];
    const span = (this.span = x * x + y * y + z * z);
    let first = 0;
    let second = 0;
    let along = span;
    for (let axis = 0; axis < 3; axis++) {
      const own = abs(axis === 0 ? x : axis === 1 ? y : z);
      const other = abs(m[3 * axis] * x + m[3 * axis + 1] * y + m[3 * axis + 2] * z);
      let ownGap = own - boxes[a + 3 + axis];
      let otherGap = other - boxes[b + 3 + axis];
      for (let i = 0; i < 3; i++) {
        ownGap -= abs(m[3 * i + axis]) * boxes[b + 3 + i];
        otherGap -= abs(m[3 * axis + i]) * boxes[a + 3 + i];
      }
      if (ownGap > 0) first += ownGap * ownGap;
      if (otherGap > 0) second += otherGap * otherGap;
      along -= own * boxes[a + 3 + axis] + other * boxes[b + 3 + axis];
    }
    return max(first, second, along > 0 ? along * (along / span) : 0);
  }

  private visitLeaves(a: number, aBox: number, b: number): void {
    const { mesh, primitive } = this.a;
    const other = this.b.mesh as Mesh;
    invariant(leafOf(b) < other.counts.leaves, 'children exist');
    invariant(!mesh || leafOf(a) < mesh.counts.leaves, 'children exist');
    const [first, otherFirst] = [leafOf(a) * WIDTH, leafOf(b) * WIDTH];
    let isLoaded = false;
    for (let lane = 0; lane < WIDTH; lane++) {
      const otherId = other.ids[otherFirst + lane];
      if (otherId === NO_ID) continue;
      const triangle = load(theirs[lane], other, otherFirst + lane, this.placement);
      if (!(squaredGapTo(triangle, aBox) <= this.bound)) continue;
      if (primitive) this.measure(primitive, triangle, 0, otherId);
      for (let own = 0; mesh && own < WIDTH; own++) {
        if (mesh.ids[first + own] === NO_ID) continue;
        if (!isLoaded) load(ours[own], mesh, first + own);
        this.measure(ours[own], triangle, mesh.ids[first + own], otherId);
      }
      isLoaded = true;
    }
  }
}

function load(triangle: Convex, { corners }: Mesh, place: number, m?: Float64Array): Convex {
  const { numbers: to } = triangle;
  for (let corner = 0, at = cornersAt(place); corner < 9; corner += 3, at += 3 * WIDTH) {
    const x = corners[at];
    const y = corners[at + WIDTH];
    const z = corners[at + 2 * WIDTH];
    to[corner] = m ? m[0] * x + m[3] * y + m[6] * z + m[9] : x;
    to[corner + 1] = m ? m[1] * x + m[4] * y + m[7] * z + m[10] : y;
    to[corner + 2] = m ? m[2] * x + m[5] * y + m[8] * z + m[11] : z;
  }
  return triangle;
}

/**
 * Where two bodies come nearest, with `b` placed in the coordinates of `a`. With `anyWillDo`, the
 * search ends at the first pair within `maxDistance`. Of a primitive and a mesh, the primitive must
 * be `a`. The result is good until the next search.
 */
export function findClosestPair(
  a: Body,
  b: Body,
  placement: Float64Array,
  maxDistance: number,
  anyWillDo: boolean,
): FoundPair {
  const search = new PairSearch(a, b, placement, maxDistance, anyWillDo);
  if (!(a.box[3] >= 0 && b.box[3] >= 0)) return search;
  if (a.primitive && b.primitive) {
    const placed = new Convex(b.primitive.kind, b.primitive.numbers);
    placed.placement = placement;
    search.measure(a.primitive, placed, 0, 0);
    return search;
  }
  boxes.set(a.box, ROOTS);
  boxes.set(b.box, ROOTS + 6);
  search.visit(a.mesh ? 0 : asLeaf(0), ROOTS, 0, ROOTS + 6, 0);
  return search;
}
