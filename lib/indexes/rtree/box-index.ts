import { checkOptions, refuseOptions } from '../../core/base/checks.js';
import { rangeError, wrongType } from '../../core/base/errors.js';
import { type IdLists, listAllocator } from '../../core/buffers/lists.js';
import { idsOf, input } from '../../core/buffers/scratch.js';
import type { Block } from '../../core/bytes/block.js';
import { type Header, OWN_FIELDS_OFFSET } from '../../core/bytes/header.js';
import type { SnapshotRules } from '../../core/bytes/snapshots.js';
import { asRows, type Boxes } from '../../core/input/boxes.js';
import { type BoxLike, writeBox } from '../../core/input/query.js';
import type { Flat, PointLike } from '../../core/input/rows.js';
import {
  type AsyncOptions,
  type Batch,
  type BatchOptions,
  type BatchPlan,
  rowsOf,
} from '../../core/scheduling/batch.js';
import { checkThreads, threadsFor } from '../../core/scheduling/jobs.js';
import { rebuildSettings } from '../../core/stored/build.js';
import { Parts } from '../../core/stored/stored-index.js';
import type { Ray, Segment } from '../../geometry/index.js';
import { validateMetric } from '../../search/metrics/options.js';
import { CHANGING_FIELDS_OFFSET, ChangingIndex } from '../../search/neighbors/changing-index.js';
import { Cartesian } from '../../search/neighbors/space.js';
import { checkCapacity, type Contents, contentsOf, grown, isSparse, packBlock } from './blocks.js';
import { Editor } from './editor.js';
import { rTreeFallback } from './fallback/kernels.js';
import {
  type Bounded,
  dimensionsFor,
  readBoxes,
  readQueryBoxes,
  writeContained,
  writeItem,
  writeLine,
} from './input.js';
import { readNode, type RTreeNode, toDot } from './inspect.js';
import type { RTreeKernel } from './kernel.js';
import { type Layout, layoutOf, MAX_LEVEL, RESERVED } from './layout.js';
import { freeRetiredNodes } from './nodes.js';
import { validateCapacity, validateTree } from './validate.js';

const BATCH_OPTIONS = ['threads', 'out'];

/** Loading everything again beats adding one by one once there is a new item for this many old. */
const RELOAD_RATIO = 6;

/** Items whose join repays starting a thread. */
const JOIN_GRAIN = 4000;

/** What {@link RTree} and {@link ShapeTree} share: an R-tree of boxes, and every query by box. */
export abstract class BoxIndex<Item, V, Items> extends ChangingIndex<Item, V, Items> {
  /** @internal */
  protected readonly kernel: RTreeKernel;

  /** @internal */
  private editor: Editor | undefined = undefined;
  /** @internal Of the item in the scratch input. */
  private itemDimensions = 0;

  /** @internal */
  protected constructor(parts: Parts) {
    const { backend, header } = parts.block;
    const kernel = backend.kernel(rTreeFallback);
    super(parts, kernel, new Cartesian(header));
    this.kernel = kernel;
  }

  /** The ids of the items whose box meets a closed box, in no promised order. */
  intersecting(box: BoxLike, /** @internal */ surplus?: unknown): number[] {
    refuseOptions(surplus);
    this.writeQueryBox(box);
    return idsOf(this.kernel.intersecting(this.block.bytes));
  }

  /** Whether any item's box meets a closed box. It stops at the first. */
  intersects(box: BoxLike, /** @internal */ surplus?: unknown): boolean {
    refuseOptions(surplus);
    this.writeQueryBox(box);
    return this.kernel.intersects(this.block.bytes) > 0;
  }

  /** The ids of the items whose box lies wholly in a closed box, in no promised order. */
  containedIn(box: BoxLike, /** @internal */ surplus?: unknown): number[] {
    refuseOptions(surplus);
    this.writeQueryBox(box);
    return idsOf(this.kernel.containedIn(this.block.bytes));
  }

  /** The ids of the items whose box holds a point, a box or a shape's box, in no promised order. */
  containing(
    pointOrBoxOrShape: PointLike | BoxLike | Bounded,
    /** @internal */ surplus?: unknown,
  ): number[] {
    refuseOptions(surplus);
    writeContained(pointOrBoxOrShape, this.block.header);
    return idsOf(this.kernel.containing(this.block.bytes));
  }

  /** The ids of the items whose box a segment or a ray touches, in no promised order. */
  crossedBy(segmentOrRay: Segment | Ray, /** @internal */ surplus?: unknown): number[] {
    refuseOptions(surplus);
    const far = writeLine(segmentOrRay, this.block.header);
    return idsOf(this.kernel.crossedBy(this.block.bytes, far));
  }

  /** `intersecting` for each box. An array of `out` that is too short is replaced by a new one. */
  intersectingBatch(boxes: Boxes, options?: BatchOptions<Partial<IdLists>>): IdLists {
    return this.batch(options, BATCH_OPTIONS, (batch) =>
      this.planIntersecting(batch, boxes, options?.out),
    );
  }

  /** `intersectingBatch`, leaving the event loop free. */
  intersectingBatchAsync(
    boxes: Boxes,
    options?: BatchOptions<Partial<IdLists>> & AsyncOptions,
  ): Promise<IdLists> {
    return this.batchAsync(options, BATCH_OPTIONS, (batch) =>
      this.planIntersecting(batch, boxes, options?.out),
    );
  }

  /**
   * Every pair of items whose boxes meet, as an id of this tree followed by one of the other, in no
   * promised order. Joining a tree with itself gives each pair both ways, and each item with itself.
   */
  join(
    other: BoxIndex<unknown, unknown, unknown>,
    options?: Pick<BatchOptions<never>, 'threads'>,
  ): Uint32Array {
    if (!(other instanceof BoxIndex)) throw wrongType('other', 'an RTree or a ShapeTree', other);
    checkOptions(options, ['threads']);
    const requested = checkThreads(options?.threads);
    if (this.dimensions === 0 || other.dimensions === 0) return new Uint32Array(0);
    if (this.dimensions !== other.dimensions) {
      throw rangeError(
        'ERR_DIMENSION_MISMATCH',
        `other must have ${this.dimensions} dimensions, got ${other.dimensions}`,
      );
    }
    const left = comparable(this.block, other.block, requested).bytes;
    const right = comparable(other.block, this.block, requested).bytes;
    const threads = threadsFor(requested, this.size, JOIN_GRAIN);
    const allocate = listAllocator(layoutOf(left).used, false);
    return this.kernel.join(left, right, threads, allocate, false).ids;
  }

  /** The top node, from which `children` and `node` lead to all others. */
  get root(): RTreeNode {
    return this.node(this.tree.root);
  }

  /** The node of that number. */
  node(index: number): RTreeNode {
    return readNode(this.tree, index);
  }

  /** The nodes, their boxes and their items as a Graphviz graph. */
  toDot(): string {
    return toDot(this.tree);
  }

  abstract override clone(): BoxIndex<Item, V, Items>;

  validate(): void {
    validateMetric(this.block.header);
    validateCapacity(this.tree);
    const { bytes } = this.block.tidied();
    const vouched = this.kernel.vouch(bytes) > 0;
    if (!vouched) validateTree(layoutOf(bytes), this.block.header.precision);
    this.registry.validate(this.size, vouched);
  }

  /** @internal */
  protected override snapshotRules(): SnapshotRules {
    return { tidy: (copy, snapshots) => freeRetiredNodes(layoutOf(copy), snapshots) };
  }

  /** @internal */
  protected get tree(): Layout {
    return layoutOf(this.block.bytes);
  }

  /** @internal `readItem`, given the item's box. */
  protected readBox(box: BoxLike, name: string): void {
    const { header } = this.block;
    const dimensions = dimensionsFor(box, name, header);
    writeItem(box, name, dimensions, header.precision);
    this.itemDimensions = dimensions;
  }

  /** @internal `readItems`, given their boxes. */
  protected readBoxes(boxes: Boxes, name: string): Flat {
    const { backend, header } = this.block;
    const dimensions = this.dimensions || undefined;
    return readBoxes(asRows(boxes, name), name, dimensions, backend, header.precision);
  }

  /** @internal */
  protected insert(id: number): void {
    if (this.dimensions === 0) this.adopt(this.emptyBlock(this.itemDimensions));
    this.editorWith(this.edit().nodesToAdd()).add(id);
  }

  /** @internal */
  protected insertAll({ values, count, width }: Flat, ids: Uint32Array): void {
    const { size } = this;
    if (count * RELOAD_RATIO < size) {
      const editor = this.editorWith(this.edit().nodesToAddMany(count));
      for (let row = 0; row < count; row++) {
        for (let at = 0; at < width; at++) input[at] = values[row * width + at];
        editor.add(ids[row]);
      }
      return;
    }
    const header = {
      ...this.block.header,
      size: size + count,
      dimensions: width / 2,
      dimensionless: false,
    };
    checkCapacity(header, this.reserved);
    let contents = { boxes: values, ids };
    if (size > 0) {
      contents = contentsOf(this.block, count);
      contents.boxes.set(values, size * width);
      contents.ids.set(ids, size);
    }
    const block = this.pack(header, contents);
    block.setSize(size);
    this.adopt(block);
  }

  /** @internal */
  protected move(id: number, slot: number): void {
    this.editorWith(this.edit().nodesToRemove(slot)).move(id, slot);
  }

  /** @internal */
  protected erase(slot: number): void {
    const { tree } = this.edit();
    if (isSparse(tree, this.size)) {
      const id = tree.idOf(slot);
      this.adopt(this.pack(this.block.header, contentsOf(this.block)));
      slot = this.registry.slotOf(id);
    }
    this.editorWith(this.edit().nodesToRemove(slot)).remove(slot);
  }

  /** @internal */
  protected emptyBlock(dimensions = this.dimensions): Block {
    const empty = {
      ...this.block.header,
      size: 0,
      dimensions: dimensions || 1,
      dimensionless: dimensions === 0,
    };
    this.editor = undefined;
    return this.pack(empty, { boxes: new Float64Array(0) });
  }

  /** @internal */
  protected forEachItem(visit: (id: number, slot: number) => void): void {
    this.tree.forEachItem(visit);
  }

  /** @internal */
  private get reserved(): number {
    return this.tree.fields[RESERVED];
  }

  /** @internal */
  private pack(header: Header, contents: Contents): Block {
    const settings = rebuildSettings(this.block, header.size, this.threads);
    return packBlock(header, this.reserved, contents, settings) as Block;
  }

  /** @internal Takes a block that was loaded afresh. */
  private adopt(block: Block): void {
    // The next id must be in the bytes even if the rest of the change fails.
    const nextId = this.block.bytes.subarray(OWN_FIELDS_OFFSET, CHANGING_FIELDS_OFFSET);
    block.bytes.set(nextId, OWN_FIELDS_OFFSET);
    this.block = block;
    this.space = new Cartesian(block.header);
    this.editor = undefined;
    this.registry.forgetSlots();
  }

  /** @internal */
  private edit(): Editor {
    const { bytes, snapshots } = this.block;
    if (this.editor?.bytes !== bytes)
      this.editor = new Editor(bytes, this.kernel, this.registry, snapshots);
    return this.editor;
  }

  /** @internal An editor that has that many nodes to spare. */
  private editorWith(nodes: number): Editor {
    const editor = this.edit();
    // No tree that fits a block grows this tall, but saved bytes can describe one.
    if (editor.tree.rootLevel > MAX_LEVEL - 3)
      throw rangeError('ERR_TOO_LARGE', 'this tree is too tall to change');
    if (editor.spareNodes >= nodes) return editor;
    this.block = grown(this.block, nodes);
    return this.edit();
  }

  /** @internal */
  private writeQueryBox(box: BoxLike): void {
    writeBox(box, 'box', this.dimensions, this.block.header.precision);
  }

  /** @internal */
  private planIntersecting(batch: Batch, boxes: Boxes, out?: Partial<IdLists>): BatchPlan<IdLists> {
    const { kernel, dimensions, block } = this;
    const flat = readQueryBoxes(boxes, dimensions || undefined, block.backend);
    const { count } = flat;
    // A dimensionless index is empty, so only the number of boxes matters.
    const queries = dimensions === 0 ? new Float64Array(2 * count) : batch.input(flat.values);
    const width = 2 * (dimensions || 1);
    const shape = { count, grain: Math.ceil(this.grain / 4), withDistances: false, out };
    return batch.lists(shape, (slice, allocate) =>
      kernel.intersectingBatch(
        batch.bytes,
        rowsOf(queries, width, slice),
        slice.threads,
        allocate,
        slice.async,
      ),
    );
  }
}

/** The block, widened to float64 if the other stores that. Widening changes no coordinate. */
function comparable(block: Block, other: Block, threads: number | undefined): Block {
  const { header } = block;
  if (header.precision !== 'float32' || other.header.precision === 'float32') return block;
  const settings = rebuildSettings(block, header.size, threads);
  return packBlock({ ...header, precision: 'float64' }, 0, contentsOf(block), settings) as Block;
}
