import type { Backend } from '../../core/backend/backend.js';
import { invariant } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { input } from '../../core/buffers/scratch.js';
import type { Block } from '../../core/bytes/block.js';
import { HEADER_BYTES, readHeader } from '../../core/bytes/header.js';
import type { MaybePromise } from '../../core/scheduling/jobs.js';
import type { BuildSettings } from '../../core/stored/build.js';
import { IdRegistry } from '../../core/stored/id-registry.js';
import { packBlock } from './blocks.js';
import { Editor } from './editor.js';
import { rTreeFallback } from './fallback/kernels.js';
import {
  FANOUT,
  FREE_COUNT,
  type Layout,
  layoutOf,
  MAX_LEVEL,
  ROOT,
  ROOT_LEVEL,
  USED,
} from './layout.js';
import { validateCapacity, validateTree } from './validate.js';

/** The bytes of an `EmbeddedTree` of these boxes, with room for `reserved`. */
export function packEmbeddedTree(
  boxes: Float32Array,
  ids: Uint32Array,
  reserved: number,
  settings: BuildSettings,
): MaybePromise<Block> {
  const header = { kind: 'RTree', size: ids.length, dimensions: 2, precision: 'float32' } as const;
  return packBlock(header, reserved, { boxes, ids }, { ...settings, shared: false });
}

/** A planar R-tree in float32 that lies inside the block of another index, and so cannot grow. */
export class EmbeddedTree {
  static readonly FANOUT = FANOUT;
  readonly layout: Layout;
  private readonly registry = new IdRegistry(NO_ID, (visit) => this.layout.forEachItem(visit));
  private editor: Editor | undefined = undefined;

  constructor(private readonly bytes: Uint8Array) {
    const header = bytes.length >= HEADER_BYTES ? readHeader(bytes) : undefined;
    invariant(header?.dimensions === 2 && header.precision === 'float32', 'its tree is planar');
    this.layout = layoutOf(bytes);
  }

  hasRoomFor(count: number, backend: Backend): boolean {
    const editor = this.edit(backend);
    return this.canSpare(editor, editor.nodesToAddMany(count));
  }

  /** There must be room. */
  add(id: number, box: ArrayLike<number>, backend: Backend): void {
    for (let at = 0; at < 4; at++) input[at] = box[at];
    this.edit(backend).add(id);
  }

  /** The item stays if there are too few nodes for the repairs and for `adding` more items. */
  tryToRemove(id: number, adding: number, backend: Backend): boolean {
    const editor = this.edit(backend);
    const slot = this.registry.slotOf(id);
    if (slot < 0) return true;
    // The repairs may make the tree a level taller, and each addition a node dearer.
    const nodes = editor.nodesToRemove(slot) + editor.nodesToAddMany(adding) + adding;
    if (!this.canSpare(editor, nodes)) return false;
    editor.remove(slot);
    this.registry.release(id);
    return true;
  }

  /** Leaves no item. Only a tree that is never saved may do this. */
  reset(): void {
    const { fields } = this.layout;
    if (fields[ROOT] !== 0 || fields[USED] > 1) this.layout.links.fill(0);
    fields[ROOT] = fields[ROOT_LEVEL] = fields[FREE_COUNT] = 0;
    fields[USED] = 1;
    this.layout.truncate(0, 0);
    this.registry.forgetSlots();
  }

  validateCapacity(): void {
    validateCapacity(this.layout);
  }

  validate(): void {
    validateTree(this.layout, 'float32');
  }

  private canSpare(editor: Editor, nodes: number): boolean {
    return this.layout.rootLevel <= MAX_LEVEL - 3 && editor.spareNodes >= nodes;
  }

  private edit(backend: Backend): Editor {
    return (this.editor ??= new Editor(this.bytes, backend.kernel(rTreeFallback), this.registry));
  }
}
