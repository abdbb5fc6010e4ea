import type { Coordinates } from '../../core/base/arrays.js';
import type { Block } from '../../core/bytes/block.js';
import { rebuildSettings } from '../../core/stored/build.js';
import { allocateTree } from '../../search/hierarchy/hierarchy.js';
import { Nodes, nodesOf, WIDTH } from '../../search/hierarchy/layout.js';
import { buildOver } from './build.js';
import { Editor } from './editor.js';
import { bvhFallback } from './fallback/kernels.js';
import { HISTORY, historyOf } from './history.js';

/** A tree is built again once its cost is this many times above or below what it was when built. */
const DRIFT = 1.15;

/** A copy of the block with that many nodes. */
function withNodes(block: Block, nodes: number): Block {
  const old = nodesOf(block.bytes);
  const { header, backend, ownership } = block;
  const grown = allocateTree(
    Nodes,
    header,
    { ...old.counts, nodes },
    { backend, shared: ownership === 'shared' },
  );
  const tree = nodesOf(grown.bytes);
  tree.children.set(old.children);
  tree.boxes.set(old.boxes);
  for (let slot = old.children.length; slot < nodes * WIDTH; slot++) tree.clear(slot);
  historyOf(grown.bytes).set(historyOf(block.bytes));
  return grown;
}

/** Keeps a `Bvh` about as fast as a fresh one while its items move. */
export class Updater {
  private editor: Editor | undefined = undefined;

  /** `threads` is the option of the index, which limits every build. */
  constructor(private readonly threads: number | undefined) {}

  /** Gives items new boxes. `block` is writable; the result is that or a block to replace it. */
  update(block: Block, ids: readonly number[], boxes: Coordinates): Block {
    const { size, dimensions } = block.header;
    const editor = (this.editor ??= new Editor(nodesOf(block.bytes)));
    // From about this share on, fitting every node costs less than a descent for each item.
    const wholesale = ids.length > size / 16;
    const needed = editor.used + ids.length;
    const roomy =
      wholesale || needed <= nodesOf(block.bytes).counts.nodes
        ? block
        : withNodes(block, needed + (editor.used >> 2));
    editor.follow(nodesOf(roomy.bytes));
    const history = historyOf(roomy.bytes);
    if (history[HISTORY.moves] === 0) history[HISTORY.builtCost] = editor.cost;
    history[HISTORY.moves] += ids.length;
    if (wholesale) {
      ids.forEach((id, row) => editor.overwrite(id, boxes, 2 * dimensions * row));
      void block.backend.kernel(bvhFallback).fit(block.bytes, new Float64Array(0), 1, false);
      editor.measure();
    } else {
      ids.forEach((id, row) => editor.move(id, boxes, 2 * dimensions * row));
    }
    return isWorn(editor, history, size) ? this.rebuild(roomy, editor) : roomy;
  }

  private rebuild(worn: Block, editor: Editor): Block {
    const { header, ownership } = worn;
    const settings = {
      ...rebuildSettings(worn, header.size, this.threads),
      shared: ownership === 'shared',
    };
    let fresh: Block;
    try {
      fresh = buildOver(editor.boxes(), header, settings) as Block;
    } catch (error) {
      // The update itself is done, and a worn tree is only slower.
      if ((error as { code?: string }).code === 'ERR_TOO_LARGE') return worn;
      throw error;
    }
    historyOf(fresh.bytes)[HISTORY.hasShapes] = historyOf(worn.bytes)[HISTORY.hasShapes];
    this.editor = undefined;
    return fresh;
  }
}

/**
 * Enough moves must come between builds to pay for them. A few huge nodes can hide what happens to
 * the cost of the rest, so very many moves lead to a build in any case, as do too many nodes.
 */
function isWorn({ cost, used }: Editor, history: Float64Array, size: number): boolean {
  const moves = history[HISTORY.moves];
  const built = history[HISTORY.builtCost];
  if (moves >= 0 && moves < size / 64) return false;
  const steady = cost <= built * DRIFT && built <= cost * DRIFT;
  return !(steady && moves < 32 * size && used < size / 3 + WIDTH);
}
