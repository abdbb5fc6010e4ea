import type { Floats } from '../core/arrays.js';
import { invariant } from '../core/errors.js';
import { type Header, OWN_FIELDS_OFFSET, readHeader } from '../core/header.js';
import { floatsFor, perBlock, Sections } from '../core/sections.js';
import { FANOUT, LEAF_SIZE } from '../kdtree/layout.js';
import { type AxisMetric, metricOf } from '../metrics/axis-metric.js';

export { FANOUT, LEAF_SIZE };

/** How many points a child of that level has room for. */
export function spanOf(level: number): number {
  return LEAF_SIZE * FANOUT ** level;
}

/**
 * The tree of `BallTree` and `VpTree`, twin of native/pivots/layout.hpp.
 *
 * Leaves and their grouping into nodes are those of the k-d tree. In place of boxes, a node has
 * `FANOUT` pivots, stored by axis, and distances from them that enclose its children:
 * - in a ball tree, one radius for each child, around the pivot of its own lane;
 * - in a vantage-point tree, for each pivot, every child's least and then greatest distance.
 *
 * A child whose points all equal its own pivot is flagged as uniform. Its bound is then exact, so
 * its lowest id can end a search among equal points early.
 */
export class Layout {
  /** Grows with `add`, up to the capacity. */
  size: number;
  readonly dimensions: number;
  readonly metric: AxisMetric;
  /** Whether it is a vantage-point tree. */
  readonly shells: boolean;
  readonly levels: number;
  readonly radiiPerNode: number;

  /** For each node, a bit for each child. */
  readonly uniform: Uint8Array;
  readonly lowestIds: Uint32Array;
  readonly pivots: Floats;
  readonly radii: Floats;
  /** Two views of the leaves. */
  readonly points: Floats;
  readonly ids: Uint32Array;

  private readonly firstNode: number[] = [0];
  private readonly pointStride: number;
  private readonly idStride: number;

  /** `capacity` counts leaves, and fixes the length of every array. */
  constructor(
    header: Header,
    readonly capacity: number,
    sections: Sections,
  ) {
    const { size, dimensions } = header;
    invariant(size <= capacity * LEAF_SIZE, 'its points fit its leaves');
    this.size = size;
    this.dimensions = dimensions;
    this.metric = metricOf(header);
    this.shells = header.kind === 'VpTree';
    this.levels = capacity > 1 ? Math.ceil((32 - Math.clz32(capacity - 1)) / 3) : 0;
    this.radiiPerNode = this.shells ? 2 * FANOUT * FANOUT : FANOUT;
    for (let level = 0; level < this.levels; level++)
      this.firstNode.push(this.firstNode[level] + Math.ceil(capacity / FANOUT ** (level + 1)));

    const type = floatsFor(header.precision);
    const nodes = this.firstNode[this.levels];
    const leafBytes = LEAF_SIZE * (dimensions * type.BYTES_PER_ELEMENT + 4);
    this.pointStride = leafBytes / type.BYTES_PER_ELEMENT;
    this.idStride = leafBytes / 4;
    this.uniform = sections.take(Uint8Array, nodes);
    this.lowestIds = sections.take(Uint32Array, nodes * FANOUT);
    this.pivots = sections.take(type, nodes * FANOUT * dimensions);
    this.radii = sections.take(type, nodes * this.radiiPerNode);
    this.points = sections.take(type, capacity * this.pointStride);
    const { buffer, byteOffset, byteLength } = this.points;
    this.ids = new Uint32Array(buffer, byteOffset, byteLength / 4);
  }

  get leafCount(): number {
    return (this.size + LEAF_SIZE - 1) >> 5;
  }

  /** How many children that node of that level has. */
  childrenOf(level: number, node: number): number {
    return Math.min(FANOUT, ((this.leafCount - 1) >> (3 * level)) + 1 - node * FANOUT);
  }

  leafLength(leaf: number): number {
    return Math.min(LEAF_SIZE, this.size - leaf * LEAF_SIZE);
  }

  pointsAt(leaf: number): number {
    return leaf * this.pointStride;
  }

  idsAt(leaf: number): number {
    return (leaf + 1) * this.idStride - LEAF_SIZE;
  }

  /** Where the point at a place among all points starts. Its axes are `LEAF_SIZE` apart. */
  pointAt(place: number): number {
    return this.pointsAt(place >> 5) + (place & 31);
  }

  idAt(place: number): number {
    return this.idsAt(place >> 5) + (place & 31);
  }

  /** The number of a node among those of all levels. */
  nodeAt(level: number, node: number): number {
    return this.firstNode[level] + node;
  }

  /** Where a pivot of the node numbered `at` starts. Its axes are `FANOUT` apart. */
  pivotAt(at: number, lane: number): number {
    return at * FANOUT * this.dimensions + lane;
  }

  /** The place of a child's least distance from a vantage point. The greatest is `FANOUT` on. */
  shellAt(at: number, vantage: number, lane: number): number {
    return at * this.radiiPerNode + vantage * 2 * FANOUT + lane;
  }
}

function ownFields(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset + OWN_FIELDS_OFFSET);
}

export function writeCapacity(bytes: Uint8Array, leaves: number): void {
  ownFields(bytes).setUint32(0, leaves, true);
}

/** The one `Layout` of a block. */
export const layoutOf = perBlock(
  (bytes) =>
    new Layout(readHeader(bytes), ownFields(bytes).getUint32(0, true), new Sections(bytes)),
);
