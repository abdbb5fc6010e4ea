import { batchSize } from '../../../core/backend/batch-size.js';
import { allocate } from '../../../core/base/arrays.js';
import type { Block } from '../../../core/bytes/block.js';
import { after, type Async, type MaybePromise, runSteps } from '../../../core/scheduling/jobs.js';
import { type BuildSettings, runBuild } from '../../../core/stored/build.js';
import { firstVertexOf } from '../../../geometry/array/index.js';
import type { Conventions, Geometries } from '../geojson.js';
import { type Layout, layoutOf, VERTICES } from '../layout.js';
import { Draft } from './draft.js';
import { emptyBlock, FIRST_SPARE, isLarge, roomFor } from './room.js';

/** A new block, whose ids are the numbers of its rows. */
export interface Built {
  readonly block: Block;
  /** Where each row starts, and after them the number of parts. */
  readonly firstParts: Int32Array;
}

/** The rows or parts between two chances to pause. */
const STEP = batchSize(256);

/** So many vertices take as long as one item of other builds. */
const VERTICES_AN_ITEM = 16;

function* inSteps(
  count: number,
  handle: (begin: number, end: number) => void,
): Generator<void, void> {
  for (let begin = 0; begin < count; begin += STEP) {
    handle(begin, Math.min(count, begin + STEP));
    yield;
  }
}

function overAll(
  count: number,
  async: Async,
  handle: (begin: number, end: number) => void,
): MaybePromise<void> {
  return async && count > STEP ? runSteps(inSteps(count, handle), async) : handle(0, count);
}

/** Checks and measures a draft. */
export function checkDraft(draft: Draft, settings: BuildSettings): MaybePromise<void> {
  const { data, length } = draft.rows;
  const items = firstVertexOf(data, length) / VERTICES_AN_ITEM;
  return after(
    runBuild(settings, items, (threads) => draft.survey(threads, settings.async)),
    () => overAll(length, settings.async, (begin, end) => draft.measure(begin, end)),
  );
}

/** Packs the R-tree with the parts that have vertices. `boxes` has one for every part, and is spoilt. */
function packTree(layout: Layout, draft: Draft, settings: BuildSettings): MaybePromise<void> {
  const { boxes, hasEmptyParts } = draft;
  const parts = allocate(Uint32Array, layout.partCount);
  let filled = 0;
  const listed = overAll(parts.length, settings.async, (begin, end) => {
    for (let part = begin; part < end; part++) {
      if (hasEmptyParts && layout.word(part, VERTICES) === 0) continue;
      for (let at = 0; filled < part && at < 4; at++) boxes[4 * filled + at] = boxes[4 * part + at];
      parts[filled++] = part;
    }
  });
  return after(listed, () =>
    layout.tree.pack(boxes.subarray(0, 4 * filled), parts.subarray(0, filled), settings),
  );
}

/** A block of an index, or else of queries, which is never changed or read back. */
export function buildBlock(
  rows: Geometries,
  conventions: Conventions,
  settings: BuildSettings,
  isIndex: boolean,
): MaybePromise<Built> {
  const { async } = settings;
  const draft = new Draft(rows, conventions, settings.backend, isIndex, async !== false);
  return after(checkDraft(draft, settings), () => {
    const { counts } = draft;
    const spare = isIndex && !settings.shared && isLarge(counts) ? FIRST_SPARE : 0;
    const block = emptyBlock(roomFor(counts, spare), conventions, settings);
    const layout = layoutOf(block.bytes);
    const firstParts = allocate(Int32Array, rows.length + 1);
    firstParts[rows.length] = counts.parts;
    block.setSize(rows.length);
    draft.aim(layout);
    const written = overAll(rows.length, async, (begin, end) =>
      draft.write(layout, begin, end, undefined, firstParts),
    );
    const filled = after(written, () =>
      runBuild(settings, counts.vertices / VERTICES_AN_ITEM, (threads) =>
        draft.fill(block.bytes, threads, async),
      ),
    );
    const packed = after(filled, () => packTree(layout, draft, settings));
    return after(packed, () => ({ block, firstParts }));
  });
}
