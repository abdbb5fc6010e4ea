import { mayMeet } from '../../geometry/may-meet.js';
import type { Box } from '../../options.js';
import { ENTRY_BYTES } from './schema.js';

/** Consecutive features: the number of the first, how many, and where their bytes start among all. */
export interface Run {
  firstRow: number;
  count: number;
  offset: number;
}

/** The packed R-tree. Its shape follows from the number of features, so no offset in it is followed. */
export class FeatureTree {
  /** How many entries each level has, from the root down to those of the features. */
  private readonly levels: number[] = [];
  private readonly fanout: number;

  constructor(count: number, nodeSize: number) {
    this.fanout = Math.max(2, nodeSize);
    if (count === 0 || nodeSize === 0) return;
    this.levels.push(count);
    do this.levels.unshift(Math.ceil(this.levels[0] / this.fanout));
    while (this.levels[0] > 1);
  }

  get byteLength(): number {
    return ENTRY_BYTES * this.levels.reduce((sum, entries) => sum + entries, 0);
  }

  /** Runs that hold every feature whose box meets this one. `read` gives bytes of the tree. */
  search(box: Box, read: (start: number, end: number) => Buffer): Run[] {
    const meets = (entry: Buffer): boolean =>
      mayMeet([0, 8, 16, 24].map((at) => entry.readDoubleLE(at)) as Box, box);
    const entriesAt = (first: number, count: number): Buffer =>
      read(first * ENTRY_BYTES, (first + count) * ENTRY_BYTES);

    let ranges = [{ begin: 0, end: 1 }];
    let levelStart = 0;
    for (let level = 0; level + 1 < this.levels.length; levelStart += this.levels[level++]) {
      const below: typeof ranges = [];
      for (const { begin, end } of ranges) {
        const entries = entriesAt(levelStart + begin, end - begin);
        for (let at = begin; at < end; at++) {
          if (!meets(entries.subarray((at - begin) * ENTRY_BYTES))) continue;
          const last = Math.min((at + 1) * this.fanout, this.levels[level + 1]);
          if (below.at(-1)?.end === at * this.fanout) below.at(-1)!.end = last;
          else below.push({ begin: at * this.fanout, end: last });
        }
      }
      ranges = below;
    }
    return ranges.map(({ begin, end }) => ({
      firstRow: begin,
      count: end - begin,
      offset: entriesAt(levelStart + begin, 1).readUIntLE(32, 6),
    }));
  }
}
