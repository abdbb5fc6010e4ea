import { lowestLane } from '../../../core/base/lanes.js';
import { COUNT_AND_PARITY, FEATURE, GROUP_HEADER, groupEnd } from '../layout.js';
import type { Words } from '../words.js';
import { type Box, CROSSES, endsBeyond, lineMeets, meet } from './edge.js';

// Sets of quadrants are masks, in which bit 0 is the south-west.
const WEST = 0b0101;
const EAST = 0b1010;
const SOUTH = 0b0011;
const NORTH = 0b1100;

/** The cut of one cell into quadrants; twin of native/indexes/polygons/split.hpp. */
export class Split {
  readonly x: number;
  readonly y: number;
  readonly quadrants: readonly Box[];
  private readonly reachable: number;

  constructor(
    private readonly vertices: Float64Array,
    private readonly cell: Box,
    private readonly groups: Words,
  ) {
    const [minX, minY, maxX, maxY] = cell;
    const [middleX, middleY] = [this.middle(0), this.middle(1)];
    const [edges, cutByX] = this.countCuts(0, middleX);
    const [, cutByY] = this.countCuts(1, middleY);
    // Cutting across long parallel edges only copies them, so one axis may be left whole.
    const keepsX = 8 * cutByX > edges && cutByX > 2 * cutByY;
    const keepsY = 8 * cutByY > edges && cutByY > 2 * cutByX;
    const x = (this.x = keepsX ? maxX : middleX);
    const y = (this.y = keepsY ? maxY : middleY);
    this.reachable = keepsX ? WEST : keepsY ? SOUTH : WEST | EAST;
    this.quadrants = [
      [minX, minY, x, y],
      [x, minY, maxX, y],
      [minX, y, x, maxY],
      [x, y, maxX, maxY],
    ];
  }

  /** Replaces each of the four lists with the groups of its quadrant. */
  distribute(lists: readonly Words[]): void {
    const { items: words, length } = this.groups;
    for (const list of lists) {
      list.length = 0;
      list.reserve(length);
    }
    const counts = [0, 0, 0, 0];
    for (let group = 0, end; group < length; group = end) {
      end = groupEnd(words, group);
      if (end === group + GROUP_HEADER) continue;
      let parities = (words[group + COUNT_AND_PARITY] & 1) * this.reachable;
      for (let at = group + GROUP_HEADER; at < end; at++) {
        const met = this.quadrantsOf(words[at]);
        parities ^= this.flipsOf(words[at], met);
        for (let rest = met; rest !== 0; rest &= rest - 1) {
          const which = lowestLane(rest);
          const list = lists[which];
          list.items[list.length + GROUP_HEADER + counts[which]++] = words[at];
        }
      }
      for (let which = 0; which < 4; which++) {
        const countAndParity = (counts[which] << 1) | ((parities >> which) & 1);
        if (countAndParity === 0) continue;
        const list = lists[which];
        list.items[list.length + FEATURE] = words[group + FEATURE];
        list.items[list.length + COUNT_AND_PARITY] = countAndParity;
        list.length += GROUP_HEADER + counts[which];
        counts[which] = 0;
      }
    }
  }

  /** The middle of the edges within the cell, so that a far outlier costs only one level. */
  private middle(axis: number): number {
    const { vertices, cell } = this;
    const { items: words, length } = this.groups;
    let low = Infinity;
    let high = -Infinity;
    for (let at = 0; at < length;) {
      const end = groupEnd(words, at);
      for (at += GROUP_HEADER; at < end; at++) {
        const from = vertices[2 * words[at] + axis];
        const to = vertices[2 * words[at] + 2 + axis];
        if (from < low) low = from;
        if (to < low) low = to;
        if (from > high) high = from;
        if (to > high) high = to;
      }
    }
    return (Math.max(low, cell[axis]) + Math.min(high, cell[axis + 2])) / 2;
  }

  private countCuts(axis: number, value: number): [edges: number, cut: number] {
    const { items: words, length } = this.groups;
    let edges = 0;
    let cut = 0;
    for (let at = 0; at < length;) {
      const end = groupEnd(words, at);
      for (at += GROUP_HEADER; at < end; at++, edges++)
        if (this.sidesOf(words[at], axis, value, 1, 2) === 3) cut++;
    }
    return [edges, cut];
  }

  /** `below` if the edge reaches down to a value on an axis, together with `above` if up to it. */
  private sidesOf(edge: number, axis: number, value: number, below: number, above: number): number {
    const from = this.vertices[2 * edge + axis];
    const to = this.vertices[2 * edge + 2 + axis];
    return (from <= value || to <= value ? below : 0) | (from >= value || to >= value ? above : 0);
  }

  private quadrantsOf(edge: number): number {
    let met =
      this.reachable &
      this.sidesOf(edge, 0, this.x, WEST, EAST) &
      this.sidesOf(edge, 1, this.y, SOUTH, NORTH);
    if ((met & (met - 1)) === 0) return met;
    for (let which = 0; which < 4; which++)
      if ((met >> which) & 1 && !lineMeets(this.vertices, edge, this.quadrants[which]))
        met ^= 1 << which;
    return met;
  }

  /**
   * The quadrants whose parity bit the edge flips. The split point is in the cell and in every
   * quadrant, so each bit must make its quadrant's count from there agree with the cell's.
   */
  private flipsOf(edge: number, met: number): number {
    const { vertices, x, y } = this;
    const crossed = meet(vertices, edge, x, y) === CROSSES ? 1 : 0;
    const inCell = crossed ^ endsBeyond(vertices, edge, this.cell[2], y);
    const inWest = crossed ^ endsBeyond(vertices, edge, x, y);
    return (inCell * this.reachable) ^ (met & ((inWest * WEST) | (inCell * EAST)));
  }
}
