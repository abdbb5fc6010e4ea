import { IdMap } from './id-map.js';

/** A table of this many ids grows in well under a millisecond. */
const MOST_IN_ONE_TABLE = 1 << 13;
const SHARD_BITS = 8;

/**
 * From ids to slots, with no change that takes long. The ids that an index began with are places in
 * an array. The others are hashed, and once they are many, in tables that grow one at a time.
 */
export class SlotMap {
  private shards = [new IdMap()];

  /** `dense` has the slots of the lowest ids, and -1 where there is none; `size` counts the others. */
  constructor(
    private readonly dense: Int32Array = new Int32Array(0),
    public size = 0,
  ) {}

  get byteLength(): number {
    return this.shards.reduce((sum, shard) => sum + shard.byteLength, this.dense.byteLength);
  }

  /** The slot of a valid id, or -1. */
  get(id: number): number {
    return id < this.dense.length ? this.dense[id] : this.shardOf(id).get(id);
  }

  set(id: number, slot: number): void {
    const { dense } = this;
    if (id < dense.length) {
      if (dense[id] < 0) this.size++;
      dense[id] = slot;
      return;
    }
    const shard = this.shardOf(id);
    const before = shard.size;
    shard.set(id, slot);
    this.size += shard.size - before;
    if (this.shards.length === 1 && shard.size > MOST_IN_ONE_TABLE) this.divide();
  }

  delete(id: number): void {
    if (this.get(id) < 0) return;
    this.size--;
    if (id < this.dense.length) this.dense[id] = -1;
    else this.shardOf(id).delete(id);
  }

  private shardOf(id: number): IdMap {
    const { shards } = this;
    return shards[(Math.imul(id, 0x9e3779b1) >>> (32 - SHARD_BITS)) & (shards.length - 1)];
  }

  private divide(): void {
    const [whole] = this.shards;
    this.shards = Array.from({ length: 1 << SHARD_BITS }, () => new IdMap());
    whole.forEach((id, slot) => this.shardOf(id).set(id, slot));
  }
}
