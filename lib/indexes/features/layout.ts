import { invariant } from '../../core/base/errors.js';
import { gapOf, HEADER_BYTES } from '../../core/bytes/header.js';
import { perBlock, Sections } from '../../core/bytes/sections.js';
import { CHANGING_FIELDS_OFFSET } from '../../search/neighbors/changing-index.js';
import { EmbeddedTree } from '../rtree/index.js';

export const FANOUT = 8;
/** A node is the least x of each lane, then the greatest x, the least y and the greatest y. */
export const NODE_FLOATS = 4 * FANOUT;

// The words of `Layout.fields`.
export const VERTEX_CAPACITY = 0;
export const PART_CAPACITY = 1;
export const NODE_CAPACITY = 2;
export const TREE_BYTES = 3;
export const VERTEX_COUNT = 4;
export const PART_COUNT = 5;
export const NODE_COUNT = 6;
export const GEOGRAPHIC = 7;
/** A place in `ANTIMERIDIAN_RULES`. */
export const ANTIMERIDIAN = 8;
export const HAS_RINGS = 9;
/** How many of the vertices and parts belong to removed features. */
export const WASTE = 10;
/** The capacity for parts, or 0 in a block that was saved without forms. */
export const FORM_CAPACITY = 11;
export const EXTRA_CAPACITY = 12;
export const EXTRA_COUNT = 13;
/** That of a snapshot, and otherwise 0. */
export const EPOCH = 14;
export const FIELD_COUNT = 15;

export const ANTIMERIDIAN_RULES = [undefined, 'cross', 'literal'] as const;

// The words of a part.
export const FIRST_VERTEX = 0;
export const VERTICES = 1;
export const FIRST_NODE = 2;
export const ID = 3;
/** A role, the pole flags, and from `NUMBER_SHIFT` up the part's number within its feature. */
export const TAG = 4;
/** How many parts after its shell a hole is. */
export const AFTER_SHELL = 5;
export const PART_WORDS = 6;

/** A point is a line of one vertex. */
export const LINE = 0;
export const SHELL = 1;
export const HOLE = 2;
export const REMOVED = 3;
const ROLE_MASK = 3;
export const HOLDS_NORTH_POLE = 4;
export const HOLDS_SOUTH_POLE = 8;
export const NUMBER_SHIFT = 4;
/** Removed while snapshots were being read. Its form is then the epoch of that, from `STAMP_SHIFT` up. */
export const RETIRED = 1 << 31;
export const STAMP_SHIFT = 2;

/** A gap adds this many vertices to a part: itself, and the edge before it once more. */
export const GAP_VERTICES = 3;

/** Parts and their vertices: those of a block, or those that were rewritten for one. */
export interface Shapes {
  readonly xs: ArrayLike<number>;
  readonly ys: ArrayLike<number>;
  readonly parts: ArrayLike<number>;
}

export function writePart(
  parts: Uint32Array,
  part: number,
  firstVertex: number,
  vertices: number,
  firstNode: number,
  id: number,
  tag: number,
  afterShell: number,
): void {
  const at = part * PART_WORDS;
  parts[at + FIRST_VERTEX] = firstVertex;
  parts[at + VERTICES] = vertices;
  parts[at + FIRST_NODE] = firstNode;
  parts[at + ID] = id;
  parts[at + TAG] = tag;
  parts[at + AFTER_SHELL] = afterShell;
}

export function fieldsOf({ buffer, byteOffset }: Uint8Array): Uint32Array {
  return new Uint32Array(buffer, byteOffset + CHANGING_FIELDS_OFFSET, FIELD_COUNT);
}

export function takeSections(
  fields: ArrayLike<number>,
  sections: Sections,
): Pick<Layout, 'xs' | 'ys' | 'parts' | 'nodes' | 'forms' | 'extras'> & { treeBytes: Uint8Array } {
  return {
    // A vector may be loaded from the last vertex on.
    xs: sections.take(Float64Array, fields[VERTEX_CAPACITY] + FANOUT),
    ys: sections.take(Float64Array, fields[VERTEX_CAPACITY] + FANOUT),
    parts: sections.take(Uint32Array, fields[PART_CAPACITY] * PART_WORDS),
    nodes: sections.take(Float32Array, fields[NODE_CAPACITY] * NODE_FLOATS),
    treeBytes: sections.take(Uint8Array, fields[TREE_BYTES]),
    forms: sections.take(Uint32Array, fields[FORM_CAPACITY]),
    extras: sections.take(Float64Array, fields[EXTRA_CAPACITY]),
  };
}

/**
 * The features of an index, twin of native/indexes/features/layout.hpp.
 *
 * A feature is a run of *parts*: points, lines and rings, and at least one, which may be empty. An
 * R-tree finds parts by their boxes. Below it, each run of eight edges of a part is a leaf, under a
 * complete tree of boxes that needs no links. Changes mark old parts as removed, and put new
 * ones at the end, or in the place of a removed one of the same length.
 *
 * On the globe, a part starts at a longitude from -180 up to 180. After an edge that leaves that
 * range comes a *gap*, a vertex of NaN, and then the same edge a whole turn back. So every point of
 * every edge is on the map, and no test of containment or crossing knows of the antimeridian.
 */
export class Layout implements Shapes {
  readonly fields: Uint32Array;
  readonly xs: Float64Array;
  readonly ys: Float64Array;
  readonly parts: Uint32Array;
  readonly nodes: Float32Array;
  readonly tree: EmbeddedTree;
  /** By part, and with the extras, what gives a feature back as it was given; see store/originals.ts. */
  readonly forms: Uint32Array;
  readonly extras: Float64Array;
  /** By their number of vertices, removed features of one part whose room may be used again. */
  readonly vacancies = new Map<number, number[]>();
  /** Each is told when a vacancy is filled. */
  readonly watchers: ((part: number) => void)[] = [];

  constructor(bytes: Uint8Array) {
    this.fields = fieldsOf(bytes);
    const { xs, ys, parts, nodes, treeBytes, forms, extras } = takeSections(
      this.fields,
      new Sections(bytes),
    );
    this.xs = xs;
    this.ys = ys;
    this.parts = parts;
    this.nodes = nodes;
    this.forms = forms;
    this.extras = extras;
    // In a snapshot, that of the tree's header follows its own.
    this.tree = new EmbeddedTree(gapOf(bytes) > 0 ? bytes.subarray(HEADER_BYTES) : treeBytes);
  }

  get isRound(): boolean {
    return this.fields[GEOGRAPHIC] !== 0;
  }

  get partCount(): number {
    return Math.min(this.fields[PART_COUNT], this.parts.length / PART_WORDS);
  }

  word(part: number, word: number): number {
    return this.parts[part * PART_WORDS + word];
  }

  role(part: number): number {
    const tag = this.word(part, TAG);
    if ((tag & RETIRED) === 0) return tag & ROLE_MASK;
    const epoch = this.fields[EPOCH];
    return epoch > 0 && this.forms[part] >>> STAMP_SHIFT > epoch ? tag & ROLE_MASK : REMOVED;
  }

  /** Its place among the parts of its feature. */
  numberOf(part: number): number {
    return (this.word(part, TAG) & ~RETIRED) >>> NUMBER_SHIFT;
  }

  isVisible(part: number): boolean {
    return this.role(part) !== REMOVED && this.word(part, VERTICES) > 0;
  }

  /** The vertex after a part's last. */
  endOf(part: number): number {
    const end = this.word(part, FIRST_VERTEX) + this.word(part, VERTICES);
    invariant(end <= this.xs.length, 'each part lies among the vertices');
    return end;
  }

  /** The part after those of the feature that starts at `first`. */
  featureEnd(first: number): number {
    let end = first + 1;
    while (end < this.partCount && this.numberOf(end) > 0) end++;
    return end;
  }

  forEachFeature(visit: (id: number, first: number) => void): void {
    for (let part = 0, { partCount } = this; part < partCount; part++)
      if (this.numberOf(part) === 0 && this.role(part) !== REMOVED)
        visit(this.word(part, ID), part);
  }
}

export const layoutOf = perBlock((bytes) => new Layout(bytes));

/** How many leaves a part of that many vertices has. */
export function leavesFor(vertices: number): number {
  return Math.ceil(Math.max(1, vertices - 1) / FANOUT);
}

/** Its nodes are stored level by level, from the leaves' parents up. One leaf needs none. */
export function nodesFor(vertices: number): number {
  if (vertices <= FANOUT + 1) return 0;
  let nodes = 0;
  for (let width = leavesFor(vertices); width > 1;) nodes += width = Math.ceil(width / FANOUT);
  return nodes;
}
