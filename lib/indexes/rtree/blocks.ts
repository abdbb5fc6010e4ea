import { allocate, type Coordinates } from '../../core/base/arrays.js';
import { MAX_INDEX_BYTES } from '../../core/base/limits.js';
import { Block, checkIndexBytes } from '../../core/bytes/block.js';
import { type Header, viewOf, writeSize } from '../../core/bytes/header.js';
import { floatsFor, measure } from '../../core/bytes/sections.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import { type BuildSettings, runBuild } from '../../core/stored/build.js';
import { rTreeFallback } from './fallback/kernels.js';
import {
  CAPACITY,
  FANOUT,
  fieldsOf,
  Layout,
  layoutOf,
  leafOf,
  LINKS,
  packedLevels,
  RESERVED,
  ROOT,
  ROOT_LEVEL,
  USED,
} from './layout.js';

/** Items for a new block. Without `ids`, each takes its row number. */
export interface Contents {
  readonly boxes: Coordinates;
  readonly ids?: Uint32Array;
}

const GROWTH = 1.5;

/** Enough for that many items added one by one, in most orders. */
export function nodesToReserve(items: number): number {
  return items <= FANOUT ? 1 : Math.ceil(items / 7) + 8;
}

export function bytesFor(header: Header, capacity: number): number {
  return measure((sections) => new Layout(header, new Uint32Array(0), sections, capacity));
}

export function packedNodes(size: number): number {
  return packedLevels(size).reduce((sum, nodes) => sum + nodes);
}

/** How many nodes a new block has. Refuses one that is too large. */
export function checkCapacity(header: Header, reserved: number): number {
  const capacity = Math.max(packedNodes(header.size), nodesToReserve(reserved));
  checkIndexBytes(bytesFor(header, capacity));
  return capacity;
}

/** Writes the fields of a tree that is about to be bulk loaded. */
export function markPacked(bytes: Uint8Array, size: number): void {
  const fields = fieldsOf(bytes);
  writeSize(viewOf(bytes), size);
  fields[USED] = packedNodes(size);
  fields[ROOT] = fields[USED] - 1;
  fields[ROOT_LEVEL] = packedLevels(size).length - 1;
}

/** A bulk-loaded block of `header.size` items, with room for `reserved`. */
export function packBlock(
  header: Header,
  reserved: number,
  { boxes, ids }: Contents,
  settings: BuildSettings,
): MaybePromise<Block> {
  const { backend, shared, async } = settings;
  const capacity = checkCapacity(header, reserved);
  return runBuild(settings, header.size, (threads) => {
    const block = Block.allocate(header, bytesFor(header, capacity), backend, shared);
    const fields = fieldsOf(block.bytes);
    fields[CAPACITY] = capacity;
    fields[RESERVED] = reserved;
    markPacked(block.bytes, header.size);
    return after(
      backend.kernel(rTreeFallback).pack(block.bytes, boxes, ids, threads, async),
      () => block,
    );
  });
}

/** The items of a block, in arrays that have room for `more` after them. */
export function contentsOf(block: Block, more = 0): Required<Contents> {
  const { size, dimensions, precision } = block.header;
  const tree = layoutOf(block.bytes);
  const boxes = allocate(floatsFor(precision), (size + more) * 2 * dimensions);
  const ids = allocate(Uint32Array, size + more);
  let row = 0;
  tree.forEachItem((id, slot) => {
    tree.readBox(leafOf(slot), slot % FANOUT, boxes, 2 * dimensions * row);
    ids[row++] = id;
  });
  return { boxes, ids };
}

/** Copies a tree to a layout that has room for the nodes that it has used. */
export function copyNodes(from: Layout, to: Layout): void {
  to.fields.set(from.fields.subarray(USED, RESERVED), USED);
  to.links.set(from.links.subarray(0, from.used * LINKS));
  to.entries.set(from.entries.subarray(0, from.entriesAt(from.used - 1) + FANOUT));
}

/** The same tree, with at least `more` nodes that it has never used. */
export function grown(block: Block, more: number): Block {
  const { header } = block;
  const old = layoutOf(block.bytes);
  const needed = old.used + more;
  let capacity = Math.max(needed, Math.ceil(old.capacity * GROWTH));
  while (capacity > needed && bytesFor(header, capacity) > MAX_INDEX_BYTES)
    capacity = Math.floor((capacity + needed) / 2);
  const larger = Block.allocate(header, bytesFor(header, capacity), block.backend);
  const fields = fieldsOf(larger.bytes);
  fields[RESERVED] = old.fields[RESERVED];
  fields[CAPACITY] = capacity;
  copyNodes(old, layoutOf(larger.bytes));
  block.tidy(larger.bytes);
  return larger;
}

/** Whether a tree of that size would fit in about a quarter of its block. */
export function isSparse({ capacity, fields }: Layout, size: number): boolean {
  return capacity > Math.max(size, fields[RESERVED]) / 4 + 64;
}
