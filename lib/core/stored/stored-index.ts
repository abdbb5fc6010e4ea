import type { BackendInfo } from '../backend/backend.js';
import { checkOptions } from '../base/checks.js';
import type { SlotMap } from '../base/slot-map.js';
import { Block } from '../bytes/block.js';
import type { SnapshotRules } from '../bytes/snapshots.js';
import {
  type AsyncOptions,
  Batch,
  type BatchOptions,
  type BatchPlan,
  runPlan,
  runPlanAsync,
} from '../scheduling/batch.js';

/**
 * What an index is made from, whether it was built, opened or cloned. `items` are the
 * caller's own objects, for an index that keeps them.
 */
export class Parts<Items = unknown> {
  /** The option of that name, which also limits later builds. */
  threads: number | undefined = undefined;
  /** Whether the `earth` option was given, which saved bytes record. */
  onEllipsoid = false;
  /** Where each item is, if the build knows that anyway. */
  slots: SlotMap | undefined = undefined;
  /** By id. */
  values: Record<number, unknown> | undefined = undefined;

  constructor(
    readonly block: Block,
    readonly items?: Items,
    readonly size = block.header.size,
  ) {}
}

/** What every index that lives in one block of bytes can do. */
export abstract class StoredIndex {
  /** @internal */
  protected block: Block;

  /** @internal */
  protected readonly threads: number | undefined;

  /** @internal */
  protected readonly onEllipsoid: boolean;

  /** @internal */
  protected constructor(parts: Parts) {
    this.block = parts.block;
    this.threads = parts.threads;
    this.onEllipsoid = parts.onEllipsoid;
  }

  /** How many items the index holds. */
  get size(): number {
    return this.block.header.size;
  }

  /** The number of axes. It is 0 for an index made from no rows and no `dimensions` option. */
  get dimensions(): number {
    return this.block.header.dimensionless ? 0 : this.block.header.dimensions;
  }

  /** The memory that the index holds, in bytes. */
  get byteLength(): number {
    return this.block.bytes.length;
  }

  /** The backend that answers this index's queries. */
  get backend(): BackendInfo {
    return this.block.backend.info;
  }

  /** The index as bytes for `fromBytes`: a copy, or a view if it was built with `shared`. */
  toBytes(): Uint8Array {
    return this.block.toBytes(this.onEllipsoid);
  }

  /** An independent copy. */
  abstract clone(): StoredIndex;

  /** Checks the whole structure, and throws a `FormatError` that names the first broken invariant. */
  abstract validate(): void;

  /** @internal Takes back, from the options of `fromBytes`, what saved bytes do not hold. */
  restore?(options: object): void;

  /** @internal Of an index that changes in place while async batches read it. */
  protected snapshotRules?(): SnapshotRules;

  /** @internal The block, for a kernel that may run in the background. */
  blockFor(async: boolean): Block {
    // The caller of `fromBytes` could detach borrowed bytes under a background thread.
    if (async && this.block.ownership === 'borrowed') this.block = this.block.copy();
    const { snapshots } = this.block;
    if (async && snapshots !== undefined) snapshots.rules ??= this.snapshotRules?.();
    return this.block;
  }

  /** @internal The index as it is now, for a batch of another one. It stays so until that ends. */
  bytesFor(batch: Batch): Uint8Array {
    return batch.hold(this.blockFor(batch.async));
  }

  /** @internal What a clone is made from. */
  protected copyParts<Items>(items?: Items): Parts<Items> {
    const parts = new Parts(this.copyBlock(), items);
    parts.threads = this.threads;
    parts.onEllipsoid = this.onEllipsoid;
    return parts;
  }

  /** @internal */
  protected copyBlock(): Block {
    return this.block.copy(this.block.ownership === 'shared');
  }

  /** @internal */
  protected batch<Result>(
    options: BatchOptions<unknown> | undefined,
    known: readonly string[],
    plan: (batch: Batch) => BatchPlan<Result>,
  ): Result {
    checkOptions(options, known);
    return runPlan(plan(new Batch(this.block, false)), options);
  }

  /** @internal */
  protected async batchAsync<Result>(
    options: (BatchOptions<unknown> & AsyncOptions) | undefined,
    known: readonly string[],
    plan: (batch: Batch) => BatchPlan<Result>,
  ): Promise<Result> {
    checkOptions(options, [...known, 'signal']);
    const batch = new Batch(this.blockFor(true), true);
    try {
      return await runPlanAsync(plan(batch), options);
    } finally {
      batch.release();
    }
  }
}
