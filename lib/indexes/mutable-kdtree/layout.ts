import type { Backend } from '../../core/backend/backend.js';
import type { Floats } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { Block } from '../../core/bytes/block.js';
import { type Header, readHeader } from '../../core/bytes/header.js';
import { floatsFor, measure, Sections } from '../../core/bytes/sections.js';
import { FANOUT, LEAF_SIZE, Leaves } from '../../search/leaves/layout.js';
import { type MetricHeader, takeAxisTable } from '../../search/metrics/weighted.js';
import { CHANGING_FIELDS_OFFSET } from '../../search/neighbors/changing-index.js';
import { Pool, POOL_WORDS } from './pool.js';

/** Nodes from the root to a leaf. Balance keeps the largest tree below it. */
export const MAX_DEPTH = 16;
export const ROOT = 0;
/** The leaf outside the tree. Its slots are the numbers below `LEAF_SIZE`. */
export const INBOX = 0;

const RESERVED = 0;
const LEAF_POOL = 1;
const NODE_POOL = LEAF_POOL + POOL_WORDS;
/** The root and the inbox, which are 0 in all but a snapshot. */
const ENTRANCES = NODE_POOL + POOL_WORDS;
const WORDS = ENTRANCES + 2;

const ARRAYS = [
  'children',
  'lowestIds',
  'splits',
  'splitAxes',
  'boxes',
  'ids',
  'lengths',
  'positions',
] as const;

/** How many leaves and nodes. */
export interface Room {
  readonly leaves: number;
  readonly nodes: number;
}

/** Enough for that many adds: split leaves are half full, and nodes start with two children. */
export function roomFor(points: number): Room {
  const leaves = Math.ceil(points / (LEAF_SIZE / 2)) + 2;
  return { leaves, nodes: Math.ceil(leaves * 0.6) };
}

function ownWords(bytes: Uint8Array): Uint32Array {
  const start = bytes.byteOffset + CHANGING_FIELDS_OFFSET;
  return new Uint32Array(bytes.buffer, start, WORDS);
}

export function writeEntrances(snapshot: Uint8Array, root: number, inbox: number): void {
  ownWords(snapshot).set([root, inbox], ENTRANCES);
}

export function byteLengthOf(header: Header, room: Room): number {
  return measure((sections) => new Layout(header, room, sections));
}

/** A block with no leaves or nodes in use. `reserved` is the `capacity` option. */
export function allocateArena(
  header: MetricHeader,
  room: Room,
  reserved: number,
  backend: Backend,
  shared = false,
): Block {
  const block = Block.allocate(header, byteLengthOf(header, room), backend, shared);
  const words = ownWords(block.bytes);
  words[RESERVED] = reserved;
  words[LEAF_POOL] = room.leaves;
  words[NODE_POOL] = room.nodes;
  if (header.axisTable?.length) Layout.of(block.bytes, header).axisTable.set(header.axisTable);
  return block;
}

/**
 * A k-d tree in an arena, twin of native/indexes/mutable-kdtree/layout.hpp.
 *
 * Leaves are those of a `KdTree`, partly filled. A node packs three levels of the binary tree: up
 * to seven splits, which say where a point goes and a search starts, and up to `FANOUT` children
 * with their tight boxes and lowest ids, which prune.
 *
 * New points wait in the `INBOX`, which every search scans, until there are enough to deliver
 * together. One at a time, each would wait for memory on every level.
 *
 * A *link* is the place of a child, `node * FANOUT + lane`. A child that is above the third level
 * takes the first lane below it.
 */
export class Layout extends Leaves {
  readonly reserved: number;
  /** Where the searches of a batch start. */
  readonly root: number;
  readonly inbox: number;
  readonly leaves: Pool;
  readonly nodes: Pool;

  /** By link: `2 * leaf + 1`, or `2 * node`, or 0 for none. */
  readonly children: Uint32Array;
  readonly lowestIds: Uint32Array;
  /** For each node, in heap order from 1. Greater values go right; Infinity if there is no right. */
  readonly splits: Floats;
  readonly splitAxes: Uint16Array;
  /** For each node and axis, the minima of the children and then their maxima. */
  readonly boxes: Floats;
  readonly lengths: Uint8Array;
  /** The longitude and latitude in each slot of a `MutableGeoIndex`; otherwise empty. */
  readonly positions: Float64Array;
  /** The weights and periods of a metric that has them; otherwise empty. */
  readonly axisTable: Floats;

  constructor(header: Header, room: Room, sections: Sections) {
    const { kind, dimensions, precision } = header;
    super(dimensions);
    const type = floatsFor(precision);
    const links = room.nodes * FANOUT;
    const positioned = kind === 'MutableGeoIndex' ? room.leaves * LEAF_SIZE : 0;
    const wordsFrom = (first: number, count: number): Uint32Array =>
      sections.view(Uint32Array, CHANGING_FIELDS_OFFSET + 4 * first, count);
    this.reserved = wordsFrom(RESERVED, 1)[0];
    [this.root, this.inbox] = wordsFrom(ENTRANCES, 2);
    this.children = sections.take(Uint32Array, links);
    this.lowestIds = sections.take(Uint32Array, links);
    this.splits = sections.take(type, links);
    this.splitAxes = sections.take(Uint16Array, links);
    this.boxes = sections.take(type, links * 2 * dimensions);
    this.takeLeaves(room.leaves, precision, sections);
    this.lengths = sections.take(Uint8Array, room.leaves);
    this.nodes = new Pool(wordsFrom(NODE_POOL, POOL_WORDS), sections.take(Uint32Array, room.nodes));
    this.leaves = new Pool(
      wordsFrom(LEAF_POOL, POOL_WORDS),
      sections.take(Uint32Array, room.leaves),
    );
    this.positions = sections.take(Float64Array, 2 * positioned);
    this.axisTable = takeAxisTable(header, sections);
  }

  static of(bytes: Uint8Array, header = readHeader(bytes)): Layout {
    const words = ownWords(bytes);
    const room = { leaves: words[LEAF_POOL], nodes: words[NODE_POOL] };
    return new Layout(header, room, new Sections(bytes));
  }

  leafLength(leaf: number): number {
    return this.lengths[leaf];
  }

  /** The place of a child's minimum on axis 0. Its maximum is `FANOUT` on, the next axis twice that. */
  boxAt(link: number): number {
    return (link >> 3) * this.dimensions * 2 * FANOUT + (link & 7);
  }

  /** The link of a node where its splits send a point. */
  linkFor(node: number, point: ArrayLike<number>): number {
    const { splits, splitAxes } = this;
    const first = node * FANOUT;
    let at = 2 + +(point[splitAxes[first + 1]] > splits[first + 1]);
    at = 2 * at + +(point[splitAxes[first + at]] > splits[first + at]);
    return first - FANOUT + 2 * at + +(point[splitAxes[first + at]] > splits[first + at]);
  }

  /** The leaf where the splits put a point. */
  leafFor(point: ArrayLike<number>): number {
    for (let depth = 0, child = ROOT; ; depth++) {
      child = this.children[this.linkFor(child >>> 1, point)];
      if (child & 1) return child >>> 1;
      invariant(depth < MAX_DEPTH, 'its nodes form a tree');
    }
  }

  /** Sets the split between the two halves of the `lanes` links from `link`. */
  setSplit(link: number, lanes: number, axis: number, value: number): void {
    const at = (link & ~7) + (FANOUT + (link & 7)) / lanes;
    this.splitAxes[at] = axis;
    this.splits[at] = value;
  }

  attachLeaf(link: number, leaf: number): void {
    this.children[link] = 2 * leaf + 1;
    this.leaves.parents[leaf] = link;
  }

  /** Makes a leaf with no points the child at a link that has none. */
  attachEmptyLeaf(link: number): number {
    const leaf = this.leaves.take();
    this.truncate(leaf, 0);
    this.attachLeaf(link, leaf);
    return leaf;
  }

  /** Frees everything, and takes an empty inbox and a root with no children. */
  reset(): void {
    this.leaves.freeAll();
    this.nodes.freeAll();
    this.truncate(this.leaves.take(), 0);
    this.emptyNode(this.nodes.take());
  }

  /** Makes a node with no children the child at that link. */
  attachNode(link: number): number {
    const node = this.nodes.take();
    this.emptyNode(node);
    this.children[link] = 2 * node;
    this.nodes.parents[node] = link;
    return node;
  }

  emptyNode(node: number): void {
    const { boxes } = this;
    const first = node * FANOUT;
    for (let link = first; link < first + FANOUT; link++) {
      this.children[link] = this.splitAxes[link] = 0;
      this.lowestIds[link] = NO_ID;
      this.splits[link] = Infinity;
    }
    for (let at = this.boxAt(first), end = this.boxAt(first + FANOUT); at < end; at++)
      boxes[at] = at & FANOUT ? -Infinity : Infinity;
  }

  /** Sets a leaf's length, and fills the rest with infinite points, which no search finds. */
  truncate(leaf: number, length: number): void {
    const { points, ids } = this;
    const first = leaf * LEAF_SIZE;
    this.lengths[leaf] = length;
    if (length === LEAF_SIZE) return;
    for (let axis = 0, at = this.pointAt(first); axis < this.dimensions; axis++, at += LEAF_SIZE)
      for (let i = length; i < LEAF_SIZE; i++) points[at + i] = Infinity;
    for (let i = length, at = this.idAt(first); i < LEAF_SIZE; i++) ids[at + i] = NO_ID;
  }

  copyPosition(from: number, to: number): void {
    const { positions } = this;
    if (positions.length === 0) return;
    positions[2 * to] = positions[2 * from];
    positions[2 * to + 1] = positions[2 * from + 1];
  }

  /** Copies a tree that has no more room than this one. */
  follow(other: Layout): void {
    for (const name of ARRAYS) this[name].set(other[name]);
    this.leaves.follow(other.leaves);
    this.nodes.follow(other.nodes);
  }

  /** A node and all that is below it, parents first. */
  subtree(top: number): { nodes: number[]; leaves: number[] } {
    const nodes = [top];
    const leaves: number[] = [];
    for (const node of nodes) {
      for (let link = node * FANOUT; link < (node + 1) * FANOUT; link++) {
        const child = this.children[link];
        if (child > 0) (child & 1 ? leaves : nodes).push(child >>> 1);
      }
      invariant(
        nodes.length <= this.nodes.parents.length && leaves.length <= this.lengths.length,
        'its nodes form a tree',
      );
    }
    return { nodes, leaves };
  }

  allLeaves(): number[] {
    return this.subtree(ROOT).leaves.concat(INBOX);
  }

  forEachPoint(visit: (id: number, slot: number) => void, leaves = this.allLeaves()): void {
    for (const leaf of leaves) {
      const first = leaf * LEAF_SIZE;
      const idsAt = this.idAt(first);
      for (let i = 0; i < this.lengths[leaf]; i++) visit(this.ids[idsAt + i], first + i);
    }
  }
}
