import type { Backend } from '../../core/backend/backend.js';
import { invariant } from '../../core/base/errors.js';
import { input } from '../../core/buffers/scratch.js';
import { HEADER_BYTES, readHeader, writeHeader } from '../../core/bytes/header.js';
import type { Snapshots } from '../../core/bytes/snapshots.js';
import type { MaybePromise } from '../../core/scheduling/jobs.js';
import { type BuildSettings, runBuild } from '../../core/stored/build.js';
import { bytesFor, copyNodes, markPacked, nodesToReserve, packedNodes } from './blocks.js';
import { Editor } from './editor.js';
import { rTreeFallback } from './fallback/kernels.js';
import {
  CAPACITY,
  FANOUT,
  fieldsOf,
  FREE_COUNT,
  type Layout,
  layoutOf,
  MAX_LEVEL,
  ROOT,
  ROOT_LEVEL,
  USED,
} from './layout.js';
import { freeRetiredNodes } from './nodes.js';
import { GradualTiling, type Work, writeNodes } from './packing.js';
import { validateCapacity, validateTree } from './validate.js';

const HEADER = { kind: 'RTree', size: 0, dimensions: 2, precision: 'float32' } as const;

/** An item is found by its box, so that no table of slots is ever built. */
const NO_SLOTS = { place(): void {} };

/** Among very many equal boxes, the search for one gives up after so many nodes. */
const MOST_VISITS = 1024;

/** A planar R-tree in float32 that lies inside the block of another index, and so cannot grow. */
export class EmbeddedTree {
  static readonly FANOUT = FANOUT;
  readonly layout: Layout;
  private visitsLeft = 0;
  private editor: Editor | undefined = undefined;

  constructor(readonly bytes: Uint8Array) {
    const header = bytes.length >= HEADER_BYTES ? readHeader(bytes) : undefined;
    invariant(header?.dimensions === 2 && header.precision === 'float32', 'its tree is planar');
    this.layout = layoutOf(bytes);
  }

  /** The nodes of a tree that is loaded with `items`, and has room for `reserved` in any order. */
  static nodesFor(items: number, reserved = 0): number {
    return Math.max(packedNodes(items), nodesToReserve(reserved));
  }

  static bytesFor(nodes: number): number {
    return bytesFor(HEADER, nodes);
  }

  /** About how much work `packGradually` reports. */
  static workToPack(items: number): number {
    return GradualTiling.workFor(items);
  }

  /** Writes the header of a tree that is yet to be packed or copied. */
  static prepare(bytes: Uint8Array, nodes: number): void {
    writeHeader(bytes, HEADER);
    fieldsOf(bytes)[CAPACITY] = nodes;
  }

  get spareNodes(): number {
    return this.editor?.spareNodes ?? 0;
  }

  pack(boxes: Float32Array, ids: Uint32Array, settings: BuildSettings): MaybePromise<void> {
    const { bytes } = this;
    markPacked(bytes, ids.length);
    return runBuild(settings, ids.length, (threads) =>
      settings.backend.kernel(rTreeFallback).pack(bytes, boxes, ids, threads, settings.async),
    );
  }

  *packGradually(boxes: Float32Array, ids: Uint32Array): Work {
    markPacked(this.bytes, ids.length);
    const tiling = new GradualTiling(boxes);
    yield* tiling.run();
    yield* writeNodes(this.layout, ids.length, boxes, ids, tiling.rows);
  }

  /** There must be room for the nodes that the other has used. */
  copyFrom(other: EmbeddedTree): void {
    copyNodes(other.layout, this.layout);
  }

  /** In a copy of a tree, frees the nodes that the original keeps for its snapshots. */
  tidy(snapshots: Snapshots): void {
    freeRetiredNodes(this.layout, snapshots);
  }

  /** Must come before the methods below. */
  beginEditing(backend: Backend, snapshots: Snapshots | undefined): void {
    this.editor ??= new Editor(this.bytes, backend.kernel(rTreeFallback), NO_SLOTS, snapshots);
  }

  hasRoomFor(count: number): boolean {
    return this.editor !== undefined && this.canSpare(this.editor.nodesToAddMany(count));
  }

  /** There must be room. */
  add(id: number, boxes: ArrayLike<number>, offset: number): void {
    for (let at = 0; at < 4; at++) input[at] = boxes[offset + at];
    this.editor?.add(id);
  }

  /** The item stays if it is hard to find, or there are too few nodes for the repairs and for `adding` more. */
  tryToRemove(id: number, box: ArrayLike<number>, adding: number): boolean {
    const { editor, layout } = this;
    this.visitsLeft = MOST_VISITS;
    const slot = this.findSlot(id, box, layout.root, layout.rootLevel);
    if (slot < 0 || editor === undefined) return false;
    // The repairs may make the tree a level taller, and each addition dearer.
    if (!this.canSpare(editor.nodesToRemove(slot) + editor.nodesToAddMany(adding) + 2 * adding))
      return false;
    editor.remove(slot);
    return true;
  }

  /** Leaves no item. Only a tree that is never saved may do this. */
  reset(): void {
    const { fields } = this.layout;
    if (fields[ROOT] !== 0 || fields[USED] > 1) this.layout.links.fill(0);
    fields[ROOT] = fields[ROOT_LEVEL] = fields[FREE_COUNT] = 0;
    fields[USED] = 1;
    this.layout.truncate(0, 0);
  }

  validateCapacity(): void {
    validateCapacity(this.layout);
  }

  validate(): void {
    validateTree(this.layout, 'float32');
  }

  private findSlot(id: number, box: ArrayLike<number>, node: number, level: number): number {
    const { layout } = this;
    if (layout.lowestId(node) > id || this.visitsLeft-- <= 0) return -1;
    const { boxes } = layout;
    for (let lane = 0, at = layout.boxesAt(node); lane < layout.count(node); lane++, at++) {
      const entry = layout.entry(node, lane);
      if (level === 0) {
        if (entry === id) return node * FANOUT + lane;
      } else if (
        boxes[at] <= box[0] &&
        boxes[at + FANOUT] >= box[2] &&
        boxes[at + 2 * FANOUT] <= box[1] &&
        boxes[at + 3 * FANOUT] >= box[3]
      ) {
        const slot = this.findSlot(id, box, entry, level - 1);
        if (slot >= 0) return slot;
      }
    }
    return -1;
  }

  private canSpare(nodes: number): boolean {
    return this.layout.rootLevel <= MAX_LEVEL - 3 && this.spareNodes >= nodes;
  }
}
