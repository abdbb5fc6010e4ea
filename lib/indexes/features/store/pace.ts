import { batchSize } from '../../../core/backend/batch-size.js';
import { MAX_INDEX_BYTES } from '../../../core/base/limits.js';
import type { Block } from '../../../core/bytes/block.js';
import type { Work } from '../../rtree/index.js';
import {
  EXTRA_CAPACITY,
  EXTRA_COUNT,
  type Layout,
  NODE_CAPACITY,
  NODE_COUNT,
  PART_CAPACITY,
  PART_COUNT,
  VERTEX_CAPACITY,
  VERTEX_COUNT,
} from '../layout.js';
import { Repack, type Successor } from './repack.js';
import { ARRAYS, capacityOf, type Counts, type Room, usedCounts } from './room.js';

/** A repack starts once an array is this full. */
const NEARLY_FULL = 0.9;

/** The work that each change does on a repack: the least, and the most unless room is running out. */
const LEAST_WORK = batchSize(1 << 15);
const MOST_WORK = 1 << 18;

/** What a change that adds `more` has to do on top, so that copying keeps up with adding. */
function workToKeepUp({ vertices, parts }: Counts): number {
  return 4 * vertices + 512 * (parts + 1);
}

/** Whether a repack should start, so that it is over before the block is full. */
export function isNearlyFull({ bytes }: Block, { fields, tree }: Layout): boolean {
  // A successor could not be much larger.
  if (bytes.length > MAX_INDEX_BYTES / 1.5) return false;
  return (
    fields[VERTEX_COUNT] > NEARLY_FULL * fields[VERTEX_CAPACITY] ||
    fields[PART_COUNT] > NEARLY_FULL * fields[PART_CAPACITY] ||
    fields[NODE_COUNT] > NEARLY_FULL * fields[NODE_CAPACITY] ||
    fields[EXTRA_COUNT] > NEARLY_FULL * fields[EXTRA_CAPACITY] ||
    tree.spareNodes < (1 - NEARLY_FULL) * tree.layout.capacity
  );
}

function spareRoom(layout: Layout): Room {
  const [room, used] = [capacityOf(layout), usedCounts(layout)];
  for (const array of ARRAYS) room[array] -= used[array];
  room.treeNodes = layout.tree.spareNodes;
  return room;
}

/** A repack that each change takes a little further, at a pace that ends it while there is room. */
export class PacedRepack {
  readonly repack: Repack;
  private readonly steps: Work<Successor | undefined>;
  private readonly firstSpare: Room;
  private readonly wholeWork: number;
  private done = 0;

  constructor(block: Block, denseIds: number) {
    this.repack = new Repack(block, denseIds);
    this.steps = this.repack.gradually();
    this.firstSpare = spareRoom(this.repack.source);
    this.wholeWork = Repack.workFor(usedCounts(this.repack.source));
  }

  /** Does the share of a change that adds `more`. Gives the last step of the repack, if it came to that. */
  advance(layout: Layout, more: Counts): IteratorReturnResult<Successor | undefined> | undefined {
    this.repack.source = layout;
    const spent = this.shareSpent(layout, more);
    const behind = 2 * spent * this.wholeWork - this.done;
    const share = Math.max(LEAST_WORK, spent < 0.75 ? Math.min(behind, MOST_WORK) : behind / 8);
    for (const until = this.done + share + workToKeepUp(more); this.done < until;) {
      const step = this.steps.next();
      if (step.done) return step;
      this.done += step.value;
    }
    return undefined;
  }

  /** Of the room that was left when it began, in the array that runs out first. */
  private shareSpent(layout: Layout, more: Counts): number {
    const spare = spareRoom(layout);
    let spent = 1 - spare.treeNodes / (this.firstSpare.treeNodes + 1);
    for (const array of ARRAYS)
      spent = Math.max(spent, 1 - (spare[array] + 1 - more[array]) / (this.firstSpare[array] + 1));
    return spent;
  }
}
