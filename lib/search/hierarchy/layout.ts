import type { Floats } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { type Header, OWN_FIELDS_OFFSET, readHeader } from '../../core/bytes/header.js';
import { floatsFor, perBlock, Sections } from '../../core/bytes/sections.js';

/** The slots of a node, and the triangles of a leaf. */
export const WIDTH = 8;
export const MAX_DEPTH = 64;

/** A child is the number of a node, or this, or a leaf. */
export const EMPTY = -1;

/** A leaf is a row of triangles or the id of a box, with the sign bit set. */
export const asLeaf = (number: number): number => number | (1 << 31);
export const leafOf = (child: number): number => child & 0x7fffffff;

/** The fields of the header that size the arrays. A `Bvh` has only nodes. */
export interface Counts {
  readonly nodes: number;
  readonly leaves: number;
  readonly vertices: number;
  readonly indices: number;
}

const fieldsOf = (bytes: Uint8Array): Uint32Array =>
  new Uint32Array(bytes.buffer, bytes.byteOffset + OWN_FIELDS_OFFSET, 4);

export function writeCounts(bytes: Uint8Array, counts: Counts): void {
  fieldsOf(bytes).set([counts.nodes, counts.leaves, counts.vertices, counts.indices]);
}

export function readCounts(bytes: Uint8Array): Counts {
  const [nodes, leaves, vertices, indices] = fieldsOf(bytes);
  invariant(nodes > 0, 'it has a root');
  return { nodes, leaves, vertices, indices };
}

/**
 * A tree of nodes with `WIDTH` slots each, twin of native/search/hierarchy/layout.hpp. Slot `s` of node `n` is
 * number `n * WIDTH + s`. Node 0 is the root, and every other comes after its parent.
 */
export class Nodes {
  readonly size: number;
  readonly dimensions: number;
  readonly single: boolean;
  readonly children: Int32Array;
  /** For each node and axis, the minima of its slots and then their maxima. */
  readonly boxes: Floats;

  constructor(
    header: Header,
    readonly counts: Counts,
    sections: Sections,
  ) {
    this.size = header.size;
    this.dimensions = header.dimensions;
    this.single = header.precision === 'float32';
    const slots = counts.nodes * WIDTH;
    this.children = sections.take(Int32Array, slots);
    this.boxes = sections.take(floatsFor(header.precision), slots * 2 * header.dimensions);
  }

  /** Whether each leaf is one item, whose box is that of its slot. Otherwise it is a row of items. */
  get leavesAreItems(): boolean {
    return true;
  }

  /** Writes the least box around the leaf at a slot. */
  encloseLeaf(slot: number, to: Floats): void {
    this.readBox(slot, to);
  }

  /** Where leaves are rows: the id at a place in one, or `NO_ID`. Writes the box of that item. */
  readItem?(place: number, to: number[], offset: number): number;

  /** The place of a slot's minimum on axis 0. Its maximum is `WIDTH` on, the next axis twice that. */
  boxAt(slot: number): number {
    return (slot >> 3) * 2 * WIDTH * this.dimensions + (slot & 7);
  }

  /** Copies a slot's box, as minima and then maxima. */
  readBox(slot: number, to: Floats | number[], offset = 0): void {
    const { boxes, dimensions } = this;
    for (let axis = 0, at = this.boxAt(slot); axis < dimensions; axis++, at += 2 * WIDTH) {
      to[offset + axis] = boxes[at];
      to[offset + dimensions + axis] = boxes[at + WIDTH];
    }
  }

  writeBox(slot: number, from: ArrayLike<number>, offset = 0): void {
    const { boxes, dimensions } = this;
    for (let axis = 0, at = this.boxAt(slot); axis < dimensions; axis++, at += 2 * WIDTH) {
      boxes[at] = from[offset + axis];
      boxes[at + WIDTH] = from[offset + dimensions + axis];
    }
  }

  /** Whether a slot has the empty box: it is unused, or holds only items that take no space. */
  isVoid(slot: number): boolean {
    return this.boxes[this.boxAt(slot)] === Infinity;
  }

  /** An empty slot runs from Infinity down to -Infinity, so that no test passes it. */
  clear(slot: number): void {
    const { boxes, dimensions } = this;
    this.children[slot] = EMPTY;
    for (let axis = 0, at = this.boxAt(slot); axis < dimensions; axis++, at += 2 * WIDTH) {
      boxes[at] = Infinity;
      boxes[at + WIDTH] = -Infinity;
    }
  }

  /** Writes the box around all the slots of a node. */
  unite(node: number, to: Floats | number[]): void {
    const { boxes, dimensions } = this;
    for (let axis = 0, at = this.boxAt(node * WIDTH); axis < dimensions; axis++, at += 2 * WIDTH) {
      let min = Infinity;
      let max = -Infinity;
      for (let slot = at; slot < at + WIDTH; slot++) {
        if (boxes[slot] < min) min = boxes[slot];
        if (boxes[slot + WIDTH] > max) max = boxes[slot + WIDTH];
      }
      to[axis] = min;
      to[dimensions + axis] = max;
    }
  }
}

export const nodesOf = perBlock(
  (bytes) => new Nodes(readHeader(bytes), readCounts(bytes), new Sections(bytes)),
);
