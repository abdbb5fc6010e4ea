import type { Floats } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { type Header, OWN_FIELDS_OFFSET, readHeader } from '../../core/bytes/header.js';
import { floatsFor, perBlock, Sections } from '../../core/bytes/sections.js';
import { FANOUT, LEAF_SIZE, PackedLeaves } from '../../search/leaves/layout.js';
import { type AxisMetric, metricOf } from '../../search/metrics/axis-metric.js';

/** How many points a child of that level has room for. */
export function spanOf(level: number): number {
  return LEAF_SIZE * FANOUT ** level;
}

/**
 * The tree of `BallTree` and `VpTree`, twin of native/indexes/metric-trees/layout.hpp.
 *
 * Leaves and their grouping into nodes are those of the k-d tree. In place of boxes, a node has
 * `FANOUT` pivots, stored by axis, and distances from them that enclose its children:
 * - in a ball tree, one radius for each child, around the pivot of its own lane;
 * - in a vantage-point tree, for each pivot, every child's least and then greatest distance.
 *
 * A child whose points all equal its own pivot is flagged as uniform. Its bound is then exact, so
 * its lowest id can end a search among equal points early.
 */
export class Layout extends PackedLeaves {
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

  private readonly firstNode: number[] = [0];

  /** `capacity` counts leaves, and fixes the length of every array. `size` may grow up to it. */
  constructor(
    header: Header,
    readonly capacity: number,
    sections: Sections,
  ) {
    const { size, dimensions } = header;
    super(dimensions, size);
    invariant(size <= capacity * LEAF_SIZE, 'its points fit its leaves');
    this.metric = metricOf(header);
    this.shells = header.kind === 'VpTree';
    this.levels = capacity > 1 ? Math.ceil((32 - Math.clz32(capacity - 1)) / 3) : 0;
    this.radiiPerNode = this.shells ? 2 * FANOUT * FANOUT : FANOUT;
    for (let level = 0; level < this.levels; level++)
      this.firstNode.push(this.firstNode[level] + Math.ceil(capacity / FANOUT ** (level + 1)));

    const type = floatsFor(header.precision);
    const nodes = this.firstNode[this.levels];
    this.uniform = sections.take(Uint8Array, nodes);
    this.lowestIds = sections.take(Uint32Array, nodes * FANOUT);
    this.pivots = sections.take(type, nodes * FANOUT * dimensions);
    this.radii = sections.take(type, nodes * this.radiiPerNode);
    this.takeLeaves(capacity, header.precision, sections);
  }

  /** How many children that node of that level has. */
  childrenOf(level: number, node: number): number {
    return Math.min(FANOUT, this.childCount(level) - node * FANOUT);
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
