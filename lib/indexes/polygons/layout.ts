import { OWN_FIELDS_OFFSET } from '../../core/bytes/header.js';
import { Sections } from '../../core/bytes/sections.js';

export const MAX_DEPTH = 64;
/** Marks a link to a record. Any other is to a node. */
export const RECORD_LINK = 0x80000000;

/** A node is its split point, as two float64, and then a link for each quadrant. */
export const NODE_WORDS = 8;
export const FIRST_LINK = 4;

/** A ring is the vertex after its last, its polygon's number, and its feature's number. */
export const RING_WORDS = 3;

// The words that start a record, and those that start a group.
export const LOWEST = 0;
export const PARENT = 1;
export const LENGTH = 2;
export const RECORD_HEADER = 3;
export const FEATURE = 0;
export const COUNT_AND_PARITY = 1;
export const GROUP_HEADER = 2;

/** The place after the group that starts at `group`. */
export function groupEnd(words: Uint32Array, group: number): number {
  return group + GROUP_HEADER + (words[group + COUNT_AND_PARITY] >>> 1);
}

export type Counts = readonly [vertices: number, rings: number, nodes: number, recordWords: number];

/** The header's own fields: the box around all vertices, and the `Counts`. */
export function fieldsOf({ buffer, byteOffset }: Uint8Array): [Float64Array, Uint32Array] {
  const bounds = new Float64Array(buffer, byteOffset + OWN_FIELDS_OFFSET, 4);
  return [bounds, new Uint32Array(buffer, bounds.byteOffset + bounds.byteLength, 4)];
}

/**
 * A quadtree over the edges of all polygons, twin of native/indexes/polygons/layout.hpp.
 *
 * A point is in a polygon if the ray from it towards +x crosses an odd number of edges. Let the
 * ray turn north at the right side of the point's cell: the count stays odd or even, and an edge
 * that does not meet the cell now adds the same to it from everywhere in the cell. So a cell needs
 * only a *group* for each polygon: the edges that meet it, and one parity bit for all the others.
 *
 * A leaf is a *record* of groups, in order of feature. A group with no edges covers its cell. Those
 * of an inner cell are stored once, in a record that the records below name as their parent.
 */
export class Layout {
  /** Closed rings, one after another. An edge has the number of its first vertex. */
  readonly vertices: Float64Array;
  readonly rings: Uint32Array;
  /** Two views of the nodes. */
  readonly nodes: Uint32Array;
  readonly splits: Float64Array;
  /** The first record is empty, and is the parent of those that have no other. */
  readonly records: Uint32Array;
  /** The link at which a search starts. */
  readonly root: number;

  constructor(counts: Counts | Uint32Array, sections: Sections) {
    const [vertices, rings, nodes, recordWords] = counts;
    this.vertices = sections.take(Float64Array, 2 * vertices);
    this.rings = sections.take(Uint32Array, RING_WORDS * rings);
    this.nodes = sections.take(Uint32Array, NODE_WORDS * nodes);
    this.splits = new Float64Array(this.nodes.buffer, this.nodes.byteOffset, this.nodes.length / 2);
    this.records = sections.take(Uint32Array, recordWords);
    this.root = nodes > 0 ? 0 : RECORD_LINK + RECORD_HEADER;
  }

  static of(bytes: Uint8Array): Layout {
    return new Layout(fieldsOf(bytes)[1], new Sections(bytes));
  }
}
