import { invariant } from '../../core/base/errors.js';
import type { SharedRecords } from '../../core/bytes/snapshots.js';

const CAPACITY = 0;
const END = 1;
const LIVE = 2;
const FIRST_FREE = 3;

/** How many header words a pool has. */
export const POOL_WORDS = 4;

/** Hands out the numbers of leaves or of nodes. A free one names the next in place of its parent. */
export class Pool {
  /** Set where the block has snapshots. What they keep counts as in use in its bytes. */
  records: SharedRecords | undefined = undefined;

  constructor(
    private readonly words: Uint32Array,
    /** The link that leads to each. */
    readonly parents: Uint32Array,
  ) {}

  get capacity(): number {
    return this.words[CAPACITY];
  }

  /** None from here on has been used. */
  get end(): number {
    return this.words[END];
  }

  /** How many are in the tree. */
  get live(): number {
    return this.words[LIVE] - this.keptForSnapshots;
  }

  get keptForSnapshots(): number {
    return this.records?.outsideCount ?? 0;
  }

  /** How many more can be taken. */
  get spare(): number {
    return this.capacity - this.words[LIVE] + (this.records?.reusableCount ?? 0);
  }

  isShared(record: number): boolean {
    return this.records?.isShared(record) === true;
  }

  take(): number {
    const taken = this.records?.reuse() ?? this.takeFree();
    this.records?.noteTaken(taken);
    return taken;
  }

  free(record: number): void {
    if (this.isShared(record)) return this.records?.retire(record);
    this.parents[record] = this.words[FIRST_FREE];
    this.words[FIRST_FREE] = record;
    this.words[LIVE]--;
  }

  freeAll(): void {
    this.words.fill(0, END);
  }

  /** Takes over the state of another pool, whose used records fit this one. */
  follow(other: Pool): void {
    this.words.set(other.words.subarray(END), END);
    this.parents.set(other.parents);
  }

  /** `reached` are the records in the tree. */
  validate(reached: readonly number[]): void {
    const { capacity, end, live } = this;
    invariant(reached.length === live && live <= end && end <= capacity, 'its counts are right');
    const seen = new Uint8Array(end);
    const see = (record: number): void =>
      invariant(seen[record]++ === 0, 'each leaf and node is either in the tree once, or free');
    reached.forEach(see);
    for (let i = live, free = this.words[FIRST_FREE]; i < end; i++, free = this.parents[free])
      see(free);
  }

  private takeFree(): number {
    const { words } = this;
    if (words[LIVE]++ === words[END]) return words[END]++;
    const taken = words[FIRST_FREE];
    words[FIRST_FREE] = this.parents[taken];
    return taken;
  }
}
