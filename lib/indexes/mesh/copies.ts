// Equal triangles tie in every search, which would have to visit them all for the lowest id. A mesh
// with a mass of them is therefore searched through a second block, whose tree leaves the copies out.

import { allocate } from '../../core/base/arrays.js';
import { IdMap } from '../../core/base/id-map.js';
import { NO_ID } from '../../core/base/limits.js';
import type { Block } from '../../core/bytes/block.js';
import { EMPTY, leafOf, WIDTH } from '../../search/hierarchy/layout.js';
import { CORNER, cornersAt, type Mesh, meshOf } from './layout.js';

/** Fewer leaves of copies than this cost a search too little to repay a second block. */
const FEWEST_LEAVES = 16;

export interface WithoutCopies {
  readonly block: Block;
  /**
   * By place, how many equal triangles were left out. Absent if no ray can hit any of those, so that
   * the block also serves to find every hit.
   */
  readonly copies: Uint32Array | undefined;
}

/** The slots of the leaves whose box is that of a sibling, as it is among any mass of copies. */
function suspectSlots({ children, boxes }: Mesh): number[] {
  const slots: number[] = [];
  for (let slot = 0; slot < children.length; slot++) {
    if (children[slot] >= EMPTY) continue;
    const own = (slot >> 3) * 6 * WIDTH + (slot & 7);
    const other = slot & 7 ? own - 1 : own + 1;
    let row = 0;
    while (row < 6 && boxes[own + row * WIDTH] === boxes[other + row * WIDTH]) row++;
    if (row === 6) slots.push(slot);
  }
  return slots;
}

const value = new Float64Array(1);
const words = new Int32Array(value.buffer);

/** A hash of the coordinates from `at` on: 3 for a corner, or 9 for a triangle. */
export function hashOf({ corners }: Mesh, at: number, values: number): number {
  let hash = 0;
  for (let i = 0; i < values * WIDTH; i += WIDTH) {
    value[0] = corners[at + i] + 0;
    hash = Math.imul(hash ^ (hash >>> 15) ^ words[0], 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ words[1], 0x9e3779b1);
  }
  return (hash ^ (hash >>> 16)) >>> 1;
}

export function areEqual({ corners }: Mesh, at: number, other: number, values: number): boolean {
  for (let i = 0; i < values * WIDTH; i += WIDTH)
    if (corners[at + i] !== corners[other + i]) return false;
  return true;
}

function hasEqualCorners(mesh: Mesh, place: number): boolean {
  const a = cornersAt(place);
  const [b, c] = [a + CORNER, a + 2 * CORNER];
  return areEqual(mesh, a, b, 3) || areEqual(mesh, b, c, 3) || areEqual(mesh, c, a, 3);
}

/** Whether `test` holds for the place of each triangle in the leaf at a slot. */
function everyTriangle(mesh: Mesh, slot: number, test: (place: number) => boolean): boolean {
  const first = leafOf(mesh.children[slot]) * WIDTH;
  for (let place = first; place < first + WIDTH; place++)
    if (mesh.ids[place] !== NO_ID && !test(place)) return false;
  return true;
}

/** Gives the place of the lowest id that equals a triangle, among the leaves at `slots`. */
function findOriginals(mesh: Mesh, slots: number[]): (place: number) => number {
  const originals = new IdMap();
  for (const slot of slots) {
    everyTriangle(mesh, slot, (place) => {
      const hash = hashOf(mesh, cornersAt(place), 9);
      const known = originals.get(hash);
      if (known < 0 || mesh.ids[place] < mesh.ids[known]) originals.set(hash, place);
      return true;
    });
  }
  return (place) => {
    const original = originals.get(hashOf(mesh, cornersAt(place), 9));
    return areEqual(mesh, cornersAt(place), cornersAt(original), 9) ? original : place;
  };
}

/** For a valid mesh; `undefined` if it has few copies or none. */
export function withoutCopies(source: Block): WithoutCopies | undefined {
  const mesh = meshOf(source.bytes);
  const suspects = suspectSlots(mesh);
  if (suspects.length < FEWEST_LEAVES) return undefined;
  const originalOf = findOriginals(mesh, suspects);
  const dropped = suspects.filter((slot) =>
    everyTriangle(mesh, slot, (place) => originalOf(place) !== place),
  );
  if (dropped.length < FEWEST_LEAVES) return undefined;

  const block = source.copy();
  const pruned = meshOf(block.bytes);
  for (const slot of dropped) pruned.clear(slot);
  const { children } = pruned;
  for (let slot = children.length - 1; slot >= 0; slot--) {
    const first = children[slot] * WIDTH;
    if (first >= 0 && children.subarray(first, first + WIDTH).every((child) => child === EMPTY))
      pruned.clear(slot);
  }
  let copies: Uint32Array | undefined;
  for (const slot of dropped) {
    everyTriangle(mesh, slot, (place) => {
      if (!hasEqualCorners(mesh, place))
        (copies ??= allocate(Uint32Array, mesh.ids.length))[originalOf(place)]++;
      return true;
    });
  }
  return { block, copies };
}
