import type { Floats } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { type Header, readHeader } from '../../core/bytes/header.js';
import { floatsFor, Sections } from '../../core/bytes/sections.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { Layout } from '../kdtree/index.js';
import { type Fields, RADIUS_FIELDS, readFields } from './fields.js';

/** What a search of the tree needs of a sphere. */
interface BoxTest {
  mayTouch(boxes: Floats, at: number, toMaxima: number, stride: number): boolean;
}

/** A cell has a child for each corner, so with more axes than this the tree does better alone. */
export const MAX_CELL_AXES = 6;
/** The lattice spans at most 2 to this power of units, so that float32 can place a centre in it. */
export const MAX_CELL_DEPTH = 19;
/** Marks a cell's link as the number of its first child, and not the place of a list. */
export const BRANCH = 0x80000000;

export const CAPT_FIELDS = {
  ...RADIUS_FIELDS,
  maxBytes: 'Float64',
  /** Units in a distance of 1. */
  scale: 'Float64',
  /** How far rounding may misplace a centre on each axis, in units. */
  slack: 'Float32',
  /** The distance, in units, against which a build judges how fine cells should be. */
  detail: 'Float32',
  /** A root cell is 2 to this power of units wide. */
  depth: 'Uint32',
  cellCount: 'Uint32',
  listWords: 'Uint32',
} as const;
export type CaptFields = Fields<typeof CAPT_FIELDS>;

/**
 * A collision-affording point tree, twin of native/indexes/collision/capt_layout.hpp.
 *
 * The points are stored once, in a k-d tree whose leaves are each four compact octets. Over them
 * lies a grid of root cells, and a cell may be halved on every axis into children. Each cell has a
 * witness, the point nearest to its centre, and a lead: nowhere in the cell is the squared distance
 * to the cloud less than that to the witness by more. A cell without children lists the octets that
 * it affords: a colliding sphere centred in it, if not above the radius range, touches one of those.
 * The list at 0 is empty, and leaves the answer to the tree.
 */
export class CaptLayout {
  readonly tree: Layout;
  /** The cloud's minima, then its maxima. */
  readonly box: Floats;
  /** The lowest corner of the grid. */
  readonly origin: Floats;
  /** Root cells along each axis; the last axis varies fastest. */
  readonly sides: Uint32Array;
  /** For each cell, its witness in units from the origin, and then its lead in square units. */
  readonly witnesses: Float32Array;
  /** For each cell, a branch or the place of its list. */
  readonly links: Uint32Array;
  /** The two arrays above and the one below, as a build gives them. */
  readonly words: Uint32Array;
  /** Each is a length, then for each octet the place of its first coordinate in `tree.points`. */
  readonly lists: Uint32Array;

  constructor(
    readonly header: Header,
    readonly fields: CaptFields,
    sections: Sections,
  ) {
    const { dimensions, precision, size } = header;
    const { cellCount, listWords, depth } = fields;
    invariant(
      depth <= MAX_CELL_DEPTH &&
        (cellCount === 0 || (size > 0 && dimensions <= MAX_CELL_AXES && listWords > 0)),
      'its cells suit its points',
    );
    this.tree = new Layout(header, sections);
    const bounds = sections.take(floatsFor(precision), 3 * dimensions);
    this.box = bounds.subarray(0, 2 * dimensions);
    this.origin = bounds.subarray(2 * dimensions);
    this.sides = sections.take(Uint32Array, dimensions);
    const words = (this.words = sections.take(
      Uint32Array,
      (dimensions + 2) * cellCount + listWords,
    ));
    this.lists = words.subarray((dimensions + 2) * cellCount);
    this.links = words.subarray((dimensions + 1) * cellCount, (dimensions + 2) * cellCount);
    const { length } = this.links;
    this.witnesses = new Float32Array(words.buffer, words.byteOffset, (dimensions + 1) * length);
  }

  static of(bytes: Uint8Array, header = readHeader(bytes)): CaptLayout {
    return new CaptLayout(header, readFields(bytes, CAPT_FIELDS), new Sections(bytes));
  }

  get rootCount(): number {
    return this.sides.reduce((product, side) => product * side, 1);
  }

  /** The greatest reach for which a cell's list is complete. */
  get greatestReach(): number {
    return this.fields.maxRadius + this.fields.pointRadius;
  }

  /** Calls `visit` for the leaves that a sphere may touch, until it returns true. */
  anyLeaf(sphere: BoxTest, visit: (leaf: number) => boolean): boolean {
    const { levels, size } = this.tree;
    return levels > 0 ? this.anyBelow(sphere, levels - 1, 0, visit) : size > 0 && visit(0);
  }

  private anyBelow(
    sphere: BoxTest,
    level: number,
    node: number,
    visit: (leaf: number) => boolean,
  ): boolean {
    const { tree } = this;
    const end = Math.min((node + 1) * FANOUT, tree.childCount(level));
    for (let child = node * FANOUT; child < end; child++) {
      if (!sphere.mayTouch(tree.boxes, tree.boxAt(level, child), FANOUT, 2 * FANOUT)) continue;
      if (level === 0 ? visit(child) : this.anyBelow(sphere, level - 1, child, visit)) return true;
    }
    return false;
  }
}

/** The minima and then the maxima of all the points. */
export function boxOfTree(tree: Layout): number[] {
  const { dimensions, levels, size } = tree;
  const extreme = (axis: number, side: 0 | 1): number => {
    const first = levels > 0 ? tree.boxAt(levels - 1, 0) + (2 * axis + side) * FANOUT : 0;
    const values =
      levels > 0
        ? tree.boxes.subarray(first, first + FANOUT)
        : tree.points.subarray(axis * LEAF_SIZE, axis * LEAF_SIZE + size);
    return side === 0 ? Math.min(...values) : Math.max(...values);
  };
  return Array.from({ length: 2 * dimensions }, (_, at) =>
    extreme(at % dimensions, at < dimensions ? 0 : 1),
  );
}
