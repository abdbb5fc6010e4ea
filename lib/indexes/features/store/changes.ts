// Adding features to a block and removing them, in place.
import type { Block } from '../../../core/bytes/block.js';
import { HEADER_BYTES, writeGap } from '../../../core/bytes/header.js';
import type { SnapshotRules } from '../../../core/bytes/snapshots.js';
import { boxOfPart } from '../boxes.js';
import {
  EPOCH,
  fieldsOf,
  FIRST_VERTEX,
  type Layout,
  layoutOf,
  PART_COUNT,
  PART_WORDS,
  REMOVED,
  RETIRED,
  STAMP_SHIFT,
  TAG,
  VERTEX_COUNT,
  VERTICES,
  WASTE,
} from '../layout.js';
import type { Draft } from './draft.js';
import { LEAST_SPARE } from './room.js';

/** The layout of a block that is about to change. */
export function editable({ bytes, backend, snapshots }: Block): Layout {
  const layout = layoutOf(bytes);
  layout.tree.beginEditing(backend, snapshots);
  return layout;
}

/** The vertices and parts of the feature that starts at part `first`. */
function weightOf(layout: Layout, first: number): number {
  const end = layout.featureEnd(first);
  return layout.endOf(end - 1) - layout.word(first, FIRST_VERTEX) + end - first;
}

/** Whether the block would be mostly waste without the feature that starts at part `first`. */
export function wouldBeSparse(layout: Layout, first: number): boolean {
  const { fields } = layout;
  const used = fields[VERTEX_COUNT] + fields[PART_COUNT];
  return fields[WASTE] + weightOf(layout, first) > 0.75 * used + LEAST_SPARE.vertices;
}

/** Stores a measured draft, for which there must be room, and gives its first part. */
export function insert(
  block: Block,
  draft: Draft,
  ids: ArrayLike<number> | undefined,
  usesVacancies: boolean,
): number {
  const layout = editable(block);
  const { parts, vertices } = draft.counts;
  // A snapshot must go on finding a removed part removed.
  const mayReuse = usesVacancies && parts === 1 && block.snapshots?.newest === undefined;
  const vacancy = mayReuse ? layout.vacancies.get(vertices)?.pop() : undefined;
  const first = draft.aim(layout, vacancy);
  draft.write(layout, 0, draft.rows.length, ids);
  void draft.fill(block.bytes, 1, false);
  if (vacancy !== undefined) {
    layout.fields[WASTE] -= weightOf(layout, vacancy);
    for (const watcher of layout.watchers) watcher(vacancy);
  }
  for (let at = 0; at < parts; at++)
    if (layout.isVisible(first + at)) layout.tree.add(first + at, draft.boxes, 4 * at);
  return first;
}

/**
 * Removes the feature that starts at part `first`, and leaves the R-tree room for `adding` parts.
 * Searches skip the removed parts that it must keep.
 */
export function erase(block: Block, first: number, adding: number): void {
  const layout = editable(block);
  const { vacancies, parts, forms, tree } = layout;
  const { snapshots } = block;
  const isRead = snapshots?.newest !== undefined;
  layout.fields[WASTE] += weightOf(layout, first);
  for (let part = first, end = layout.featureEnd(first); part < end; part++) {
    const vertices = layout.word(part, VERTICES);
    forms[part] = isRead ? snapshots.epoch << STAMP_SHIFT : 0;
    parts[part * PART_WORDS + TAG] |= isRead ? RETIRED : REMOVED;
    const isGone = vertices === 0 || tree.tryToRemove(part, boxOfPart(layout, part), adding);
    if (!isGone || isRead || end - first > 1) continue;
    if (vacancies.get(vertices)?.push(part) === undefined) vacancies.set(vertices, [part]);
  }
}

export const featureSnapshots: SnapshotRules = {
  complete({ bytes, epoch }, { home }) {
    const { tree, forms } = layoutOf(home);
    const treeHeader = bytes.subarray(HEADER_BYTES);
    treeHeader.set(tree.bytes.subarray(0, HEADER_BYTES));
    writeGap(treeHeader, tree.bytes.byteOffset - treeHeader.byteOffset);
    fieldsOf(bytes)[EPOCH] = epoch;
    return forms.length > 0;
  },
  tidy(copy, snapshots) {
    const { parts, forms, partCount, tree } = layoutOf(copy);
    tree.tidy(snapshots);
    for (let part = 0, at = TAG; part < partCount; part++, at += PART_WORDS) {
      if ((parts[at] & RETIRED) === 0) continue;
      parts[at] = (parts[at] & ~RETIRED) | REMOVED;
      forms[part] = 0;
    }
  },
};
