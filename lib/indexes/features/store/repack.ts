import type { Backend } from '../../../core/backend/backend.js';
import { batchSize } from '../../../core/backend/batch-size.js';
import { allocate } from '../../../core/base/arrays.js';
import { SlotMap } from '../../../core/base/slot-map.js';
import type { Block } from '../../../core/bytes/block.js';
import { runSteps } from '../../../core/scheduling/jobs.js';
import { type BuildSettings, rebuildSettings } from '../../../core/stored/build.js';
import { EmbeddedTree, type Work } from '../../rtree/index.js';
import { boxOfPart } from '../boxes.js';
import {
  EXTRA_COUNT,
  FIRST_NODE,
  FIRST_VERTEX,
  HAS_RINGS,
  ID,
  type Layout,
  layoutOf,
  NODE_COUNT,
  NODE_FLOATS,
  nodesFor,
  PART_COUNT,
  PART_WORDS,
  REMOVED,
  VERTEX_COUNT,
  VERTICES,
} from '../layout.js';
import { editable, erase } from './changes.js';
import type { Draft } from './draft.js';
import { extraCountOf, extrasOf, formAt } from './originals.js';
import {
  addCounts,
  conventionsOf,
  type Counts,
  emptyBlock,
  GROWTH_SPARE,
  hasRoomFor,
  noCounts,
  roomFor,
} from './room.js';

/** The work between two pauses. Its unit is about what one vertex takes to copy. */
const STEP = batchSize(4096);
const WORK_TO_COPY_A_PART = 12;
const WORK_TO_CHANGE_THE_TREE = 256;

/** Features that join a repack which is done at once. */
export interface Incoming {
  readonly draft: Draft;
  readonly ids: ArrayLike<number>;
}

function countFeature(layout: Layout, first: number, end: number, counts: Counts): void {
  const last = end - 1;
  counts.parts += end - first;
  counts.vertices += layout.endOf(last) - layout.word(first, FIRST_VERTEX);
  counts.nodes +=
    layout.word(last, FIRST_NODE) +
    nodesFor(layout.word(last, VERTICES)) -
    layout.word(first, FIRST_NODE);
  counts.extras += extraCountOf(layout, first);
}

function copyRun<T extends Float32Array | Float64Array>(
  from: T,
  begin: number,
  end: number,
  to: T,
  at: number,
): void {
  if (end - begin > 32) to.set(from.subarray(begin, end), at);
  else while (begin < end) to[at++] = from[begin++];
}

/** Appends the feature of the parts from `first` to `end`, but does not enter them in the R-tree. */
function copyFeature(from: Layout, first: number, end: number, to: Layout): void {
  const { fields, parts } = to;
  const extras = extraCountOf(from, first);
  const form = from.forms[first] ?? 0;
  to.forms[fields[PART_COUNT]] = extras > 0 ? formAt(form, fields[EXTRA_COUNT]) : form;
  if (extras > 0) to.extras.set(extrasOf(from, first), fields[EXTRA_COUNT]);
  fields[EXTRA_COUNT] += extras;
  fields[HAS_RINGS] |= from.fields[HAS_RINGS];
  for (let part = first; part < end; part++) {
    const at = fields[PART_COUNT]++ * PART_WORDS;
    for (let word = 0; word < PART_WORDS; word++) parts[at + word] = from.word(part, word);
    const vertex = from.word(part, FIRST_VERTEX);
    const node = from.word(part, FIRST_NODE);
    const vertices = from.word(part, VERTICES);
    const nodes = nodesFor(vertices);
    parts[at + FIRST_VERTEX] = fields[VERTEX_COUNT];
    parts[at + FIRST_NODE] = fields[NODE_COUNT];
    copyRun(from.xs, vertex, vertex + vertices, to.xs, fields[VERTEX_COUNT]);
    copyRun(from.ys, vertex, vertex + vertices, to.ys, fields[VERTEX_COUNT]);
    copyRun(
      from.nodes,
      node * NODE_FLOATS,
      (node + nodes) * NODE_FLOATS,
      to.nodes,
      fields[NODE_COUNT] * NODE_FLOATS,
    );
    fields[VERTEX_COUNT] += vertices;
    fields[NODE_COUNT] += nodes;
  }
}

/** A block that is ready to take the place of another, and where its features are. */
export interface Successor {
  readonly block: Block;
  readonly slots: SlotMap;
}

/**
 * Moves the features of a block to a new one, which has no waste, a freshly packed tree and room to
 * grow. It can be done in short steps, between which the old block goes on changing: that only gains
 * parts at its end meanwhile, and `noteRemoval` is told of what it loses.
 */
export class Repack {
  /** The block that it reads. Any copy in which the parts keep their numbers may take its place. */
  source: Layout;
  /** Features from this part on have yet to be copied. */
  private cursor = 0;
  /** The ids of the features that were removed after they were copied. */
  private readonly removed: number[] = [];
  private readonly backend: Backend;
  private unreported = 0;
  private slots = new SlotMap();
  // The entries of the new R-tree.
  private boxes: Float32Array = new Float32Array(0);
  private entries: Uint32Array = new Uint32Array(0);
  private entryCount = 0;

  /** The feature that starts at part `leftOut` is not copied. */
  constructor(
    old: Block,
    private readonly denseIds: number,
    private readonly leftOut = -1,
  ) {
    this.source = layoutOf(old.bytes);
    this.backend = old.backend;
  }

  /** About how much work `gradually` reports for these contents. */
  static workFor({ vertices, parts }: Counts): number {
    return 2 * vertices + (WORK_TO_COPY_A_PART + 2) * parts + EmbeddedTree.workToPack(parts);
  }

  noteRemoval(first: number): void {
    if (first < this.cursor) this.removed.push(this.source.word(first, ID));
  }

  atOnce(incoming: Incoming | undefined, threads: number | undefined): Successor {
    const block = runSteps(this.copyAll(incoming?.draft.counts ?? noCounts()), false) as Block;
    const layout = layoutOf(block.bytes);
    const settings: BuildSettings = rebuildSettings(block, this.entries.length, threads);
    if (incoming !== undefined) {
      const { draft, ids } = incoming;
      const first = draft.aim(layout);
      draft.write(layout, 0, ids.length, ids);
      void draft.fill(block.bytes, settings.threads ?? 1, false);
      for (let part = first; part < layout.partCount; part++) {
        if (layout.numberOf(part) === 0) this.slots.set(layout.word(part, ID), part);
        if (layout.isVisible(part)) this.list(part, draft.boxes, 4 * (part - first));
      }
    }
    void layout.tree.pack(...this.listed(), settings);
    return { block, slots: this.slots };
  }

  /** Gives `undefined` if more was added meanwhile than the new block has room for. */
  *gradually(): Work<Successor | undefined> {
    const block = yield* this.copyAll();
    yield* layoutOf(block.bytes).tree.packGradually(...this.listed());
    const { removed, slots } = this;
    while (removed.length > 0 || this.cursor < this.source.partCount) {
      // An id that was removed may have come back further on, so removals go first.
      const id = removed.pop();
      if (id !== undefined) {
        erase(block, slots.get(id), 0);
        slots.delete(id);
        yield WORK_TO_CHANGE_THE_TREE;
      } else {
        const work = this.copyLatecomer(block);
        if (work === undefined) return undefined;
        yield work;
      }
    }
    block.filled();
    return { block, slots };
  }

  private isCopied(first: number): boolean {
    return first !== this.leftOut && this.source.role(first) !== REMOVED;
  }

  /** Copies the features that the old block has now, to a block that also has room for `more`, if that is known. */
  private *copyAll(more?: Counts): Work<Block> {
    const { partCount } = this.source;
    const counts = noCounts();
    for (let first = 0, end; first < partCount; first = end) {
      end = this.source.featureEnd(first);
      if (this.isCopied(first)) countFeature(this.source, first, end, counts);
      if (this.isDue(2 * (end - first))) yield this.report();
    }
    // Moving gradually costs more, so an index that is growing does it less often.
    const isGradual = more === undefined;
    const spare = isGradual && counts.parts > 0.75 * partCount ? 2 * GROWTH_SPARE : GROWTH_SPARE;
    addCounts(counts, more ?? noCounts());
    const settings = { backend: this.backend, shared: false };
    const block = emptyBlock(
      roomFor(counts, spare),
      conventionsOf(this.source),
      settings,
      isGradual,
    );
    const layout = layoutOf(block.bytes);
    this.boxes = allocate(Float32Array, 4 * counts.parts);
    this.entries = allocate(Uint32Array, counts.parts);
    const dense = allocate(Int32Array, this.denseIds);
    for (let id = 0; id < dense.length; id += 8 * STEP) {
      dense.fill(-1, id, id + 8 * STEP);
      yield STEP;
    }
    this.slots = new SlotMap(dense);
    while (this.cursor < partCount) if (this.isDue(this.copyNext(layout))) yield this.report();
    return block;
  }

  /** Copies the feature at the cursor, and tells how much work that was. */
  private copyNext(layout: Layout): number {
    const { source, cursor: first } = this;
    const end = (this.cursor = source.featureEnd(first));
    if (!this.isCopied(first)) return end - first;
    const copy = layout.partCount;
    copyFeature(source, first, end, layout);
    this.slots.set(source.word(first, ID), copy);
    for (let part = copy; part < layout.partCount; part++)
      if (layout.isVisible(part)) this.list(part, boxOfPart(layout, part), 0);
    return (
      2 * (source.endOf(end - 1) - source.word(first, FIRST_VERTEX)) +
      WORK_TO_COPY_A_PART * (end - first)
    );
  }

  /** The same once the tree is packed, or `undefined` if there is no room. */
  private copyLatecomer(block: Block): number | undefined {
    const { source, cursor: first } = this;
    const end = (this.cursor = source.featureEnd(first));
    if (!this.isCopied(first)) return end - first;
    const layout = editable(block);
    const counts = noCounts();
    countFeature(source, first, end, counts);
    if (!hasRoomFor(layout, counts)) return undefined;
    const copy = layout.partCount;
    copyFeature(source, first, end, layout);
    this.slots.set(source.word(first, ID), copy);
    for (let part = copy; part < layout.partCount; part++)
      if (layout.isVisible(part)) layout.tree.add(part, boxOfPart(layout, part), 0);
    return 2 * counts.vertices + WORK_TO_CHANGE_THE_TREE * counts.parts;
  }

  private list(part: number, box: ArrayLike<number>, offset: number): void {
    for (let at = 0; at < 4; at++) this.boxes[4 * this.entryCount + at] = box[offset + at];
    this.entries[this.entryCount++] = part;
  }

  private listed(): [Float32Array, Uint32Array] {
    const count = this.entryCount;
    return [this.boxes.subarray(0, 4 * count), this.entries.subarray(0, count)];
  }

  private isDue(work: number): boolean {
    return (this.unreported += work) >= STEP;
  }

  private report(): number {
    const work = this.unreported;
    this.unreported = 0;
    return work;
  }
}
