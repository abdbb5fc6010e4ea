// Equal triangles tie in every search, which would have to visit them all for the lowest id. A mesh
// with a mass of them is therefore searched through a second block, whose tree leaves the copies out.

import { IdMap } from '../../core/base/id-map.js';
import { NO_ID } from '../../core/base/limits.js';
import type { Block } from '../../core/bytes/block.js';
import { EMPTY, leafOf, WIDTH } from '../../search/hierarchy/layout.js';
import { CORNER, cornersAt, type Mesh, meshOf } from './layout.js';

/** Fewer leaves of copies than this cost a search too little to repay a second block. */
const FEWEST_LEAVES = 16;

export interface WithoutCopies {
  readonly block: Block;
  /** Whether no ray can hit what was left out, so that the block also serves to find every hit. */
  readonly hasEveryHit: boolean;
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

function hashOf({ corners }: Mesh, place: number): number {
  let hash = 0;
  for (let i = 0, at = cornersAt(place); i < 9; i++, at += WIDTH) {
    value[0] = corners[at];
    hash = Math.imul(hash ^ (hash >>> 15) ^ words[0], 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ words[1], 0x9e3779b1);
  }
  return hash >>> 1;
}

function areEqual({ corners }: Mesh, at: number, other: number, values: number): boolean {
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

/** Those of the leaves at `slots` in which each triangle is a copy of one with a lower id. */
function slotsOfCopies(mesh: Mesh, slots: number[]): number[] {
  const originals = new IdMap();
  for (const slot of slots) {
    everyTriangle(mesh, slot, (place) => {
      const hash = hashOf(mesh, place);
      const known = originals.get(hash);
      if (known < 0 || mesh.ids[place] < mesh.ids[known]) originals.set(hash, place);
      return true;
    });
  }
  const isCopy = (place: number): boolean => {
    const original = originals.get(hashOf(mesh, place));
    return original !== place && areEqual(mesh, cornersAt(place), cornersAt(original), 9);
  };
  return slots.filter((slot) => everyTriangle(mesh, slot, isCopy));
}

/** For a valid mesh; `undefined` if it has few copies or none. */
export function withoutCopies(source: Block): WithoutCopies | undefined {
  const mesh = meshOf(source.bytes);
  const suspects = suspectSlots(mesh);
  const copies = suspects.length < FEWEST_LEAVES ? [] : slotsOfCopies(mesh, suspects);
  if (copies.length < FEWEST_LEAVES) return undefined;

  const block = source.copy();
  const pruned = meshOf(block.bytes);
  for (const slot of copies) pruned.clear(slot);
  const { children } = pruned;
  for (let slot = children.length - 1; slot >= 0; slot--) {
    const first = children[slot] * WIDTH;
    if (first >= 0 && children.subarray(first, first + WIDTH).every((child) => child === EMPTY))
      pruned.clear(slot);
  }
  const hasEveryHit = copies.every((slot) =>
    everyTriangle(mesh, slot, (place) => hasEqualCorners(mesh, place)),
  );
  return { block, hasEveryHit };
}
