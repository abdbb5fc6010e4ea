import { NO_ID } from '../../../core/base/limits.js';
import {
  FEATURE,
  FIRST_LINK,
  GROUP_HEADER,
  groupEnd,
  LENGTH,
  MAX_DEPTH,
  NODE_WORDS,
  RECORD_LINK,
} from '../layout.js';
import { Words } from '../words.js';
import type { Box } from './edge.js';
import { Split } from './split.js';

/** A cell is split while its groups with edges take more words than this. */
const LEAF_WORDS = 16;

interface Cell {
  readonly box: Box;
  /** What the splits above have left of the allowed growth. */
  readonly growth: number;
  readonly depth: number;
  /** The nearest record of covering polygons above, and the lowest feature in all of those. */
  parent: number;
  lowest: number;
}

const splitPoint = new Float64Array(2);
const splitPointWords = new Uint32Array(splitPoint.buffer);

/** Grows the tree from the top; twin of native/indexes/polygons/build.hpp. */
export class Builder {
  readonly nodes = new Words();
  readonly records = new Words();
  /** For each depth, the groups of the four quadrants that are being grown. */
  private readonly lists: Words[][] = [];

  constructor(private readonly vertices: Float64Array) {}

  *build(bounds: Box, groups: Uint32Array, growth: number): Generator<void, void> {
    const root = new Words();
    root.append(groups);
    this.records.append([NO_ID, 0, 0]);
    yield* this.grow({ box: bounds, growth, depth: 0, parent: 0, lowest: NO_ID }, root);
  }

  private *grow(cell: Cell, groups: Words): Generator<void, number> {
    let edgeWords = 0;
    for (let group = 0, end; group < groups.length; group = end) {
      end = groupEnd(groups.items, group);
      if (end > group + GROUP_HEADER) edgeWords += end - group;
    }
    if (edgeWords <= LEAF_WORDS || cell.depth === MAX_DEPTH) return this.leaf(cell, groups);
    if (edgeWords > 16 * LEAF_WORDS) yield;

    const split = new Split(this.vertices, cell.box, groups);
    const lists = (this.lists[cell.depth] ??= split.quadrants.map(() => new Words()));
    split.distribute(lists);
    const growth = (cell.growth * edgeWords) / lists.reduce((sum, list) => sum + list.length, 0);
    if (growth < 1) return this.leaf(cell, groups);

    if (edgeWords < groups.length) this.recordCovers(cell, groups);
    const { nodes } = this;
    const node = nodes.length;
    splitPoint[0] = split.x;
    splitPoint[1] = split.y;
    nodes.reserve(NODE_WORDS).set(splitPointWords, node);
    nodes.length += NODE_WORDS;
    const { parent, lowest } = cell;
    for (let which = 0; which < 4; which++) {
      const child = { box: split.quadrants[which], growth, depth: cell.depth + 1, parent, lowest };
      const link = yield* this.grow(child, lists[which]);
      nodes.items[node + FIRST_LINK + which] = link;
    }
    return node / NODE_WORDS;
  }

  private startRecord({ lowest, parent }: Cell, length: number): number {
    const record = this.records.length;
    this.records.append([lowest, parent, length]);
    return record;
  }

  private leaf(cell: Cell, { items, length }: Words): number {
    if (length === 0) return RECORD_LINK + cell.parent;
    const record = this.startRecord(cell, length);
    this.records.append(items, 0, length);
    return RECORD_LINK + record;
  }

  /** Stores the polygons that cover the whole cell once, for all the cells under it. */
  private recordCovers(cell: Cell, { items, length }: Words): void {
    cell.parent = this.startRecord(cell, 0);
    for (let group = 0, end; group < length; group = end) {
      end = groupEnd(items, group);
      if (end > group + GROUP_HEADER) continue;
      this.records.append(items, group, end);
      this.records.items[cell.parent + LENGTH] += GROUP_HEADER;
      cell.lowest = Math.min(cell.lowest, items[group + FEATURE]);
    }
  }
}
