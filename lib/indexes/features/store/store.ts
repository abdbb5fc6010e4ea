import { allocate } from '../../../core/base/arrays.js';
import type { SlotMap } from '../../../core/base/slot-map.js';
import { Block, LARGE_BLOCK } from '../../../core/bytes/block.js';
import {
  markEllipsoid,
  OWN_FIELDS_OFFSET,
  seal,
  viewOf,
  writeHeader,
} from '../../../core/bytes/header.js';
import { denseIds, IdRegistry } from '../../../core/stored/id-registry.js';
import { FORM_CAPACITY, type Layout, layoutOf } from '../layout.js';
import { validateFields } from '../validate.js';
import { editable, erase, insert, wouldBeSparse } from './changes.js';
import type { Draft } from './draft.js';
import { isNearlyFull, PacedRepack } from './pace.js';
import { type Incoming, Repack, type Successor } from './repack.js';
import {
  byteLengthOf,
  copyContents,
  type Counts,
  FIRST_SPARE,
  hasRoomFor,
  isLarge,
  noCounts,
  roomToCopy,
  usedBytes,
  usedCounts,
} from './room.js';

const NOTHING = noCounts();

function nextIdIn(bytes: Uint8Array): number {
  return viewOf(bytes).getFloat64(OWN_FIELDS_OFFSET, true);
}

function writeNextId(bytes: Uint8Array, id: number): void {
  viewOf(bytes).setFloat64(OWN_FIELDS_OFFSET, id, true);
}

/** A copy with forms, and if it is large and private, with room for the changes that precede a repack. */
export function copyOf(block: Block, shared: boolean): Block {
  const layout = layoutOf(block.bytes);
  const large = isLarge(usedCounts(layout));
  if (!large && layout.fields[FORM_CAPACITY] > 0) return block.copy(shared);
  const room = roomToCopy(layout, large && !shared ? FIRST_SPARE : 0);
  const copy = Block.allocate(block.header, byteLengthOf(room), block.backend, shared);
  writeNextId(copy.bytes, nextIdIn(block.bytes));
  copyContents(block, copy.bytes, room);
  return copy;
}

/** The saved form of a block, without its spare room. */
export function savedBytes(block: Block, onEllipsoid: boolean): Uint8Array {
  if (block.ownership === 'shared') return block.toBytes(onEllipsoid);
  const room = roomToCopy(layoutOf(block.bytes), 0);
  const bytes = allocate(Uint8Array, byteLengthOf(room));
  writeHeader(bytes, block.header);
  writeNextId(bytes, nextIdIn(block.bytes));
  copyContents(block, bytes, room);
  return seal(markEllipsoid(bytes, onEllipsoid), block.backend.arrays);
}

/** The block that an index starts with, if it is given this one. */
export function adopted(block: Block): Block {
  if (block.ownership === 'shared' || !block.isOpened) return block;
  validateFields(layoutOf(block.bytes), block.header);
  return copyOf(block, false);
}

/**
 * The features of an index and their ids, as they change. A small block is repacked at once when it
 * is full or mostly waste. A large one is repacked beforehand, a little at each change.
 */
export class FeatureStore {
  /** The slot of a feature is its first part. */
  readonly registry: IdRegistry;
  private underWay: PacedRepack | undefined = undefined;

  /** `moved` hears of each block that replaces this one. */
  constructor(
    private block: Block,
    slots: SlotMap | undefined,
    private readonly threads: number | undefined,
    private readonly moved: (block: Block) => void,
  ) {
    const next = Math.max(block.header.size, nextIdIn(block.bytes));
    this.registry = new IdRegistry(
      next,
      (visit) => this.layout.forEachFeature(visit),
      () => this.block.header.size,
    );
    if (slots !== undefined) this.registry.trackSlots(slots);
  }

  get layout(): Layout {
    return layoutOf(this.block.bytes);
  }

  get byteLength(): number {
    const { length } = this.block.bytes;
    return (length < LARGE_BLOCK ? length : usedBytes(this.layout)) + this.registry.byteLength;
  }

  /** Makes the table of ids of a large index now, so that no change has to. */
  prepareForChanges(): void {
    if (this.block.snapshots !== undefined && !this.registry.tracksSlots)
      this.registry.trackSlots(undefined);
  }

  /** Stores a measured draft under these ids, in place of the feature of the first if it `replaces`. */
  put(draft: Draft, ids: ArrayLike<number>, replaces: boolean): void {
    const layout = this.beginChange(draft.counts);
    const replaced = replaces ? this.registry.slotOf(ids[0]) : -1;
    if (!hasRoomFor(layout, draft.counts) || this.mustShrinkNow(layout, replaced))
      return this.repackAtOnce(replaced, { draft, ids });
    if (replaces) this.erase(replaced, draft.counts.parts);
    let part = insert(this.block, draft, ids, this.underWay === undefined);
    for (let row = 0; row < ids.length; row++, part = layout.featureEnd(part))
      this.registry.place(ids[row], part);
  }

  /** The id must be in use. */
  remove(id: number): void {
    const layout = this.beginChange(NOTHING);
    const first = this.registry.slotOf(id);
    if (this.mustShrinkNow(layout, first)) this.repackAtOnce(first, undefined);
    else this.erase(first, 0);
    this.registry.release(id);
  }

  /** Goes on with another block, which has the same parts unless it is empty. */
  moveTo(block: Block): void {
    this.block = block;
    this.moved(block);
  }

  clear(empty: Block): void {
    this.underWay = undefined;
    this.moveTo(empty);
    this.registry.forgetSlots();
    this.registry.next = 0;
  }

  /** Ends a change that added so many features. */
  commit(added: number): void {
    const { block } = this;
    block.setSize(block.header.size + added);
    block.headerView.setFloat64(OWN_FIELDS_OFFSET, this.registry.next, true);
  }

  /** Does all that may need memory, before anything is changed, and gives the layout to change. */
  private beginChange(more: Counts): Layout {
    this.block.snapshots?.beforeChange();
    if (!this.block.isWritable) this.moveTo(copyOf(this.block, false));
    const layout = editable(this.block);
    if (this.underWay === undefined && isNearlyFull(this.block, layout)) this.beginRepack(layout);
    const { underWay } = this;
    if (underWay === undefined) return layout;
    // A step that fails ends the repack, and the next change begins another.
    this.underWay = undefined;
    const last = underWay.advance(layout, more);
    if (last === undefined) this.underWay = underWay;
    else if (last.value !== undefined) this.succeed(last.value);
    return editable(this.block);
  }

  /** Tells whether the block is large enough to be repacked gradually. */
  private beginRepack(layout: Layout): boolean {
    if (!isLarge(usedCounts(layout))) return false;
    this.underWay ??= new PacedRepack(this.block, this.denseIds);
    return true;
  }

  /** Whether losing the feature at part `first`, if any, leaves a small block sparse. A large one begins to shrink. */
  private mustShrinkNow(layout: Layout, first: number): boolean {
    return first >= 0 && wouldBeSparse(layout, first) && !this.beginRepack(layout);
  }

  private get denseIds(): number {
    return denseIds(this.registry.next, this.block.header.size);
  }

  private erase(first: number, adding: number): void {
    this.underWay?.repack.noteRemoval(first);
    erase(this.block, first, adding);
  }

  private repackAtOnce(leftOut: number, incoming: Incoming | undefined): void {
    this.underWay = undefined;
    this.succeed(new Repack(this.block, this.denseIds, leftOut).atOnce(incoming, this.threads));
  }

  private succeed({ block, slots }: Successor): void {
    block.setSize(this.block.header.size);
    writeNextId(block.bytes, nextIdIn(this.block.bytes));
    this.moveTo(block);
    this.registry.trackSlots(slots);
  }
}
