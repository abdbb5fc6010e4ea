import { allocate, isList } from '../base/arrays.js';
import { checkWhole } from '../base/checks.js';
import { invariant, outOfRange, rangeError, wrongType } from '../base/errors.js';
import { IdMap } from '../base/id-map.js';
import { NO_ID } from '../base/limits.js';
import { SlotMap } from '../base/slot-map.js';

/** Calls `visit` for every item of an index. A slot is below 2^31, and means what the index likes. */
export type ForEachItem = (visit: (id: number, slot: number) => void) => void;

/** How many of the lowest ids are worth a place in an array, which takes less than a hash table if half full. */
export function denseIds(next: number, size: number): number {
  return Number.isInteger(next) && next <= 2 * size ? next : 0;
}

/**
 * The ids of an index that changes: which are taken, which comes next, and where each item is.
 *
 * The map of slots is made when something first asks for an id, so an index that only grows never
 * pays for it.
 */
export class IdRegistry {
  private slots: SlotMap | undefined = undefined;

  /**
   * `next` is above every id ever used, so that a removed id does not come back as another item.
   * Past the last id it keeps counting, and stands for its remainder.
   */
  constructor(
    public next: number,
    private readonly forEachItem: ForEachItem,
    private readonly sizeOf: () => number,
  ) {}

  get byteLength(): number {
    return this.slots?.byteLength ?? 0;
  }

  /** Until it does, `place` does nothing. */
  get tracksSlots(): boolean {
    return this.slots !== undefined;
  }

  /** Where the item is, or -1 for any number that is not the id of one. */
  slotOf(id: number): number {
    if (typeof id !== 'number') throw wrongType('id', 'a number', id);
    if (id >>> 0 !== id || id >= this.next) return -1;
    return (this.slots ??= this.findSlots()).get(id);
  }

  /** `slotOf` for an id that must be in use. */
  slotOfKnown(id: number): number {
    const slot = this.slotOf(id);
    if (slot < 0) throw rangeError('ERR_UNKNOWN_ID', `the index has no item with id ${id}`);
    return slot;
  }

  /** The index calls this whenever it stores or moves an item. */
  place(id: number, slot: number): void {
    this.slots?.set(id, slot);
  }

  /** The index may call this instead of `place`, before it moves most of its items. */
  forgetSlots(): void {
    this.slots = undefined;
  }

  /** Takes a table that has every item, or with `undefined` makes one now. */
  trackSlots(slots: SlotMap | undefined): void {
    this.slots = slots ?? this.findSlots();
  }

  release(id: number): void {
    this.slots?.delete(id);
  }

  /** The id for a new item: the one asked for if it is free. Nothing is taken before `take`. */
  choose(asked: unknown, name = 'id'): number {
    if (asked === undefined)
      return this.next < NO_ID ? this.next : this.freeFrom(this.next) % NO_ID;
    const id = checkWhole(asked, name, 0, NO_ID - 1) >>> 0;
    if (this.slotOf(id) >= 0)
      throw rangeError('ERR_DUPLICATE_ID', `${name} is ${id}, which the index already has`);
    return id;
  }

  chooseAll(asked: unknown, count: number): Uint32Array {
    const ids = allocate(Uint32Array, count);
    if (asked === undefined) {
      for (let row = 0, next = this.next; row < count; row++, next++) {
        if (next >= NO_ID) next = this.freeFrom(next);
        ids[row] = next < NO_ID ? next : next % NO_ID;
      }
      return ids;
    }
    if (!isList(asked)) throw wrongType('ids', 'an array of numbers', asked);
    if (asked.length !== count)
      throw outOfRange('ids.length', `${count}, one for each item`, asked.length);
    // Reading may run the caller's code, so it is over before any id is found to be free.
    for (let row = 0; row < count; row++)
      ids[row] = checkWhole(asked[row], `ids row ${row}`, 0, NO_ID - 1);
    const seen = new IdMap(count);
    ids.forEach((id, row) => {
      if (this.slotOf(id) >= 0) this.choose(id, `ids row ${row}`);
      if (seen.get(id) >= 0)
        throw rangeError('ERR_DUPLICATE_ID', `ids rows ${seen.get(id)} and ${row} are both ${id}`);
      seen.set(id, row);
    });
    return ids;
  }

  /** Records that an item was added, with an id that was `given` or else chosen here. */
  take(id: number, given: boolean): void {
    if (id >= this.next) this.next = id + 1;
    else if (!given) this.next += ((id - (this.next % NO_ID) + NO_ID) % NO_ID) + 1;
  }

  /** Ascending. */
  ids(size: number): Uint32Array {
    const ids = allocate(Uint32Array, size);
    let filled = 0;
    this.forEachItem((id) => (ids[filled++] = id));
    return ids.sort();
  }

  /** A kernel that `vouched` has checked the ids in the block, but knows no map of slots. */
  validate(size: number, vouched = false): void {
    const { next, slots } = this;
    invariant(Number.isInteger(next) && next < 2 ** 52, 'its next id is a whole number');
    if (vouched && slots === undefined) return;
    let count = 0;
    this.forEachItem((id, slot) => {
      invariant(id < Math.min(next, NO_ID), 'every id is below the next one');
      invariant(slots === undefined || slots.get(id) === slot, 'each id leads to its item');
      count++;
    });
    invariant(count === size, 'it holds as many items as its size');
    invariant((slots ?? this.findSlots()).size === size, 'each id is stored once');
  }

  private freeFrom(next: number): number {
    while (this.slotOf(next % NO_ID) >= 0) next++;
    return next;
  }

  private findSlots(): SlotMap {
    const slots = new SlotMap(allocate(Int32Array, denseIds(this.next, this.sizeOf())).fill(-1));
    this.forEachItem((id, slot) => slots.set(id, slot));
    return slots;
  }
}
