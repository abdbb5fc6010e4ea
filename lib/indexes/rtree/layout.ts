import type { Floats } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { type Header, readHeader } from '../../core/bytes/header.js';
import { floatsFor, perBlock, Sections } from '../../core/bytes/sections.js';
import { CHANGING_FIELDS_OFFSET } from '../../search/neighbors/changing-index.js';

export const FANOUT = 16;
/** From the minima of one axis to those of the next. The maxima lie halfway. */
export const AXIS_STRIDE = 2 * FANOUT;
export const MAX_LEVEL = 15;

// The words of `Layout.fields`.
export const CAPACITY = 0;
export const USED = 1;
export const ROOT = 2;
export const ROOT_LEVEL = 3;
/** Free nodes are chained through their parent links. */
export const FIRST_FREE = 4;
export const FREE_COUNT = 5;
/** The `capacity` option, in items. */
export const RESERVED = 6;

// The words of each node in `Layout.links`.
export const COUNT = 0;
export const LEVEL = 1;
export const PARENT = 2;
export const LOWEST_ID = 3;
export const LINKS = 4;

/** The level of a node that is kept only for snapshots, so that no sweep takes it for a leaf. */
export const RETIRED = NO_ID;

/** The slot of an item is `leaf * FANOUT + lane`. */
export function leafOf(slot: number): number {
  return Math.floor(slot / FANOUT);
}

export function fieldsOf(bytes: Uint8Array): Uint32Array {
  return new Uint32Array(bytes.buffer, bytes.byteOffset + CHANGING_FIELDS_OFFSET, RESERVED + 1);
}

/**
 * An R-tree in an arena of equal nodes, twin of native/indexes/rtree/layout.hpp.
 *
 * A node has `FANOUT` lanes, of which the first few are in use. Each holds a box and an entry: an
 * id on level 0, else a node one level down. Boxes are stored by axis, so that a vector tests many.
 * An unused lane holds the empty box and `NO_ID`, so a search need not know the count.
 *
 * Each node also has the lowest id below it, so a search among equal boxes ends early.
 */
export class Layout {
  readonly dimensions: number;
  readonly links: Uint32Array;
  /** Two views of the nodes. */
  readonly boxes: Floats;
  readonly entries: Uint32Array;

  private readonly boxStride: number;
  private readonly entryStride: number;

  constructor(
    { dimensions, precision }: Header,
    readonly fields: Uint32Array,
    sections: Sections,
    readonly capacity = fields[CAPACITY],
  ) {
    const type = floatsFor(precision);
    const nodeBytes = FANOUT * (2 * dimensions * type.BYTES_PER_ELEMENT + 4);
    this.dimensions = dimensions;
    this.boxStride = nodeBytes / type.BYTES_PER_ELEMENT;
    this.entryStride = nodeBytes / 4;
    this.links = sections.take(Uint32Array, capacity * LINKS);
    const boxes = (this.boxes = sections.take(type, capacity * this.boxStride));
    this.entries = new Uint32Array(boxes.buffer, boxes.byteOffset, boxes.byteLength / 4);
  }

  // These three bound every loop, whatever the bytes hold.

  /** Nodes from this one on have never been written. */
  get used(): number {
    return Math.min(this.fields[USED], this.capacity);
  }

  get rootLevel(): number {
    return Math.min(this.fields[ROOT_LEVEL], MAX_LEVEL);
  }

  count(node: number): number {
    return Math.min(this.links[node * LINKS + COUNT], FANOUT);
  }

  get root(): number {
    return this.fields[ROOT];
  }

  lowestId(node: number): number {
    return this.links[node * LINKS + LOWEST_ID];
  }

  /** Records that this id is now below the node. */
  admitId(node: number, id: number): void {
    if (id < this.lowestId(node)) this.links[node * LINKS + LOWEST_ID] = id;
  }

  /** The place in `boxes` of lane 0's minimum on axis 0. */
  boxesAt(node: number): number {
    return node * this.boxStride;
  }

  /** The place in `entries` of lane 0. */
  entriesAt(node: number): number {
    return (node + 1) * this.entryStride - FANOUT;
  }

  entry(node: number, lane: number): number {
    return this.entries[this.entriesAt(node) + lane];
  }

  /** Copies out the box of a lane, as its minima and then its maxima. */
  readBox(node: number, lane: number, to: Floats | number[], offset = 0): void {
    const { boxes, dimensions } = this;
    for (let axis = 0, at = this.boxesAt(node) + lane; axis < dimensions; axis++) {
      to[offset + axis] = boxes[at];
      to[offset + dimensions + axis] = boxes[at + FANOUT];
      at += AXIS_STRIDE;
    }
  }

  writeBox(node: number, lane: number, from: ArrayLike<number>, offset = 0): void {
    const { boxes, dimensions } = this;
    for (let axis = 0, at = this.boxesAt(node) + lane; axis < dimensions; axis++) {
      boxes[at] = from[offset + axis];
      boxes[at + FANOUT] = from[offset + dimensions + axis];
      at += AXIS_STRIDE;
    }
  }

  copyNode(from: number, to: number): void {
    const { entryStride } = this;
    this.links.copyWithin(to * LINKS, from * LINKS, (from + 1) * LINKS);
    this.entries.copyWithin(to * entryStride, from * entryStride, (from + 1) * entryStride);
  }

  /** Sets the count of a node, and marks the lanes from there up to `end` unused. */
  truncate(node: number, count: number, end = FANOUT): void {
    const { boxes, dimensions } = this;
    this.links[node * LINKS + COUNT] = count;
    for (let lane = count; lane < end; lane++) {
      this.entries[this.entriesAt(node) + lane] = NO_ID;
      for (let axis = 0, at = this.boxesAt(node) + lane; axis < dimensions; axis++) {
        boxes[at] = Infinity;
        boxes[at + FANOUT] = -Infinity;
        at += AXIS_STRIDE;
      }
    }
  }

  /** Computes the least box around all that a node holds. */
  findBounds(node: number, to: Floats | number[]): void {
    const { boxes, dimensions } = this;
    const count = this.count(node);
    for (let axis = 0, at = this.boxesAt(node); axis < dimensions; axis++, at += AXIS_STRIDE) {
      let min = Infinity;
      let max = -Infinity;
      for (let lane = 0; lane < count; lane++) {
        if (boxes[at + lane] < min) min = boxes[at + lane];
        if (boxes[at + FANOUT + lane] > max) max = boxes[at + FANOUT + lane];
      }
      to[axis] = min;
      to[dimensions + axis] = max;
    }
  }

  /** Computes what `lowestId` should be, from the level below. */
  findLowestId(node: number, level: number): number {
    let lowest = NO_ID;
    for (let lane = this.count(node); lane-- > 0;) {
      const entry = this.entry(node, lane);
      lowest = Math.min(lowest, level === 0 ? entry : this.lowestId(entry));
    }
    return lowest;
  }

  /** Whether a lane holds exactly that box. */
  hasBox(node: number, lane: number, box: Floats): boolean {
    const { boxes, dimensions } = this;
    for (let axis = 0, at = this.boxesAt(node) + lane; axis < dimensions; axis++) {
      if (boxes[at] !== box[axis] || boxes[at + FANOUT] !== box[dimensions + axis]) return false;
      at += AXIS_STRIDE;
    }
    return true;
  }

  /** Whether a used node is in the tree, and neither free nor retired. */
  has(node: number): boolean {
    return (
      node === this.root || (this.count(node) > 0 && this.links[node * LINKS + LEVEL] !== RETIRED)
    );
  }

  /** How many items a node holds itself: none unless it is a leaf of the tree. */
  itemCount(node: number): number {
    return this.links[node * LINKS + LEVEL] === 0 ? this.count(node) : 0;
  }

  forEachItem(visit: (id: number, slot: number) => void): void {
    for (let node = 0, { used } = this; node < used; node++) {
      for (let lane = 0, count = this.itemCount(node); lane < count; lane++)
        visit(this.entry(node, lane), node * FANOUT + lane);
    }
  }

  idOf(slot: number): number {
    return this.entry(leafOf(slot), slot % FANOUT);
  }

  boxOf(slot: number): number[] {
    const box = new Array<number>(2 * this.dimensions);
    this.readBox(leafOf(slot), slot % FANOUT, box);
    return box;
  }
}

export const layoutOf = perBlock(
  (bytes) => new Layout(readHeader(bytes), fieldsOf(bytes), new Sections(bytes)),
);

/** A search of a true tree enters no node twice. Damaged links could make it do so without end. */
export function checkBudget(nodesLeft: number): void {
  invariant(nodesLeft >= 0, 'every node is reached once');
}

/** How many nodes each level of a bulk-loaded tree has, leaves first. */
export function packedLevels(size: number): number[] {
  const levels = [Math.max(1, Math.ceil(size / FANOUT))];
  for (let nodes = levels[0]; nodes > 1;) levels.push((nodes = Math.ceil(nodes / FANOUT)));
  return levels;
}
