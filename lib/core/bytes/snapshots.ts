// How an index changes in place while async batches go on reading it as it was.
//
// A snapshot is a copy of the header, which lies before the block in the same buffer and shares its
// arrays. A change never writes to a record that a snapshot can reach: it copies the record and the
// path above it, and the old one is retired until those snapshots have ended (Driscoll, Sarnak,
// Sleator and Tarjan, "Making data structures persistent", 1989).
import { allocate } from '../base/arrays.js';
import { HEADER_BYTES, writeGap } from './header.js';

/** The room of one snapshot: its header, and one for a tree that is embedded in the block. */
export const SNAPSHOT_BYTES = 2 * HEADER_BYTES;

/** Epochs are stored in 30 bits. */
const LAST_EPOCH = 2 ** 30 - 1;

/** What a family of indexes adds to the taking of snapshots. */
export interface SnapshotRules {
  /** Completes a new snapshot, or gives false if the block has no room for that. */
  complete?(snapshot: Snapshot, snapshots: Snapshots): boolean;
  /** Frees, in a copy of the block, what is kept only for snapshots. */
  tidy(copy: Uint8Array, snapshots: Snapshots): void;
}

const byBytes = new WeakMap<Uint8Array, Snapshot>();

/** The snapshot whose bytes these are, if they are not those of a block. */
export function snapshotOf(bytes: Uint8Array): Snapshot | undefined {
  return byBytes.get(bytes);
}

/** An index as it was at the end of an epoch. */
export class Snapshot {
  /** The batches that read it, and the block itself until it next changes. */
  holders = 1;
  /** By id, the items that were changed first while this was the newest snapshot. */
  readonly formerItems = new Map<number, readonly number[]>();

  constructor(
    readonly owner: Snapshots,
    readonly bytes: Uint8Array,
    readonly epoch: number,
  ) {
    byBytes.set(bytes, this);
  }
}

/** Which records of one arena, such as the nodes of a tree, the snapshots can reach. */
export class SharedRecords {
  /** Retired records that no snapshot reaches, which may be used again. */
  private readonly reusable: number[] = [];
  /** How many are retired or reusable. */
  outsideCount = 0;
  /** The epoch in which each was taken. One too early to matter need not have been noted. */
  private readonly births: Uint32Array;
  /** Retired records, under the newest snapshot that reaches them. */
  private readonly retired = new Map<Snapshot, number[]>();

  constructor(
    private readonly owner: Snapshots,
    capacity: number,
  ) {
    this.births = allocate(Uint32Array, capacity);
  }

  get reusableCount(): number {
    return this.reusable.length;
  }

  /** Whether the record must be copied before it is changed. */
  isShared(record: number): boolean {
    return this.births[record] <= this.owner.newestEpoch;
  }

  /** A retired record that no snapshot reaches any more, if there is one. */
  reuse(): number | undefined {
    if (this.reusable.length > 0) this.outsideCount--;
    return this.reusable.pop();
  }

  noteTaken(record: number): void {
    this.births[record] = this.owner.epoch;
  }

  /** Keeps a record that the index has stopped using for as long as a snapshot reaches it. */
  retire(record: number, newest = this.owner.newest): void {
    this.outsideCount++;
    this.keep(record, newest);
  }

  /** Every record that is neither part of the index nor on its own list of free ones. */
  outsideIndex(): number[] {
    return this.reusable.concat(...this.retired.values());
  }

  handDown(ended: Snapshot, older: Snapshot | undefined): void {
    const records = this.retired.get(ended) ?? [];
    this.retired.delete(ended);
    for (const record of records) this.keep(record, older);
  }

  private keep(record: number, newest: Snapshot | undefined): void {
    if (newest === undefined || this.births[record] > newest.epoch) this.reusable.push(record);
    else if (this.retired.get(newest)?.push(record) === undefined)
      this.retired.set(newest, [record]);
  }
}

/** The snapshots of one block. */
export class Snapshots {
  /** Set by the index before the first is taken. */
  rules: SnapshotRules | undefined = undefined;
  /** That of the changes being made now. */
  epoch = 1;
  /** That of the newest snapshot, or -1 if there is none. */
  newestEpoch = -1;

  /** Oldest first. */
  private readonly live: Snapshot[] = [];
  /** The one since which nothing has changed. */
  private current: Snapshot | undefined = undefined;
  private readonly arenas: SharedRecords[] = [];
  /** How far before the block each header lies that has been used and is free again. */
  private readonly freeGaps: number[] = [];

  /** `room` is the number of bytes before the block that snapshots may use. */
  constructor(
    readonly home: Uint8Array,
    private readonly room: number,
  ) {}

  get newest(): Snapshot | undefined {
    return this.live.at(-1);
  }

  /** Whether any was ever taken, so that the block may have retired records. */
  get wereTaken(): boolean {
    return this.epoch > 1;
  }

  /** The family numbers its arenas from 0. */
  recordsOf(arena: number, capacity: number): SharedRecords {
    return (this.arenas[arena] ??= new SharedRecords(this, capacity));
  }

  /** The block as it is now, until `release`; `undefined` if there is no room for another snapshot. */
  take(): Snapshot | undefined {
    this.current ??= this.make();
    if (this.current !== undefined) this.current.holders++;
    return this.current;
  }

  release(snapshot: Snapshot): void {
    if (--snapshot.holders > 0) return;
    const { live } = this;
    const place = live.indexOf(snapshot);
    const older = place > 0 ? live[place - 1] : undefined;
    live.splice(place, 1);
    this.newestEpoch = this.newest?.epoch ?? -1;
    this.freeGaps.push(this.home.byteOffset - snapshot.bytes.byteOffset);
    this.arenas.forEach((records) => records.handDown(snapshot, older));
    if (older === undefined) return;
    for (const [id, item] of snapshot.formerItems)
      if (!older.formerItems.has(id)) older.formerItems.set(id, item);
  }

  beforeChange(): void {
    const { current } = this;
    this.current = undefined;
    if (current !== undefined) this.release(current);
  }

  /** What an id stood for in a snapshot, if that has been changed since. */
  formerItem(snapshot: Snapshot, id: number): readonly number[] | undefined {
    const { live } = this;
    for (let at = live.length - 1, found; at >= 0; at--) {
      found = live[at].formerItems.get(id) ?? found;
      if (live[at] === snapshot) return found;
    }
    return undefined;
  }

  private make(): Snapshot | undefined {
    const { home, live, rules } = this;
    const gap = this.freeGaps.at(-1) ?? (live.length + 1) * SNAPSHOT_BYTES;
    if (rules === undefined || gap > this.room || this.epoch === LAST_EPOCH) return undefined;
    const bytes = new Uint8Array(home.buffer, home.byteOffset - gap, home.length + gap);
    bytes.set(home.subarray(0, HEADER_BYTES));
    writeGap(bytes, gap);
    const snapshot = new Snapshot(this, bytes, this.epoch);
    if (rules.complete?.(snapshot, this) === false) return undefined;
    this.freeGaps.pop();
    live.push(snapshot);
    this.newestEpoch = this.epoch++;
    return snapshot;
  }
}
