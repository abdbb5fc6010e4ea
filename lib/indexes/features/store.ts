// The making and changing of a block.
import type { Backend } from '../../core/backend/backend.js';
import { allocate } from '../../core/base/arrays.js';
import { Block } from '../../core/bytes/block.js';
import { measure, Sections } from '../../core/bytes/sections.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import type { BuildSettings } from '../../core/stored/build.js';
import { packEmbeddedTree } from '../rtree/index.js';
import { boxOfPart, writeNodes } from './boxes.js';
import type { Conventions } from './geojson.js';
import {
  ANTIMERIDIAN,
  ANTIMERIDIAN_RULES,
  FIELD_COUNT,
  fieldsOf,
  FIRST_NODE,
  FIRST_VERTEX,
  GEOGRAPHIC,
  HAS_RINGS,
  ID,
  type Layout,
  layoutOf,
  NODE_CAPACITY,
  NODE_COUNT,
  nodesFor,
  PART_CAPACITY,
  PART_COUNT,
  PART_WORDS,
  REMOVED,
  type Shapes,
  SHELL,
  TAG,
  takeSections,
  TREE_BYTES,
  VERTEX_CAPACITY,
  VERTEX_COUNT,
  VERTICES,
  WASTE,
} from './layout.js';

interface Counts {
  vertices: number;
  parts: number;
  nodes: number;
}

/** A block that is made for changes has this many times the room that it needs, and `SPARE` more. */
const GROWTH = 1.5;
const SPARE: Counts = { vertices: 512, parts: 64, nodes: 32 };

function count(sources: readonly Shapes[]): Counts {
  const counts = { vertices: 0, parts: 0, nodes: 0 };
  for (const { parts } of sources) {
    for (let at = 0; at < parts.length; at += PART_WORDS) {
      counts.vertices += parts[at + VERTICES];
      counts.nodes += nodesFor(parts[at + VERTICES]);
      counts.parts++;
    }
  }
  return counts;
}

/** Copies a part of `source` to one whose first vertex and node are written. */
function write(layout: Layout, part: number, source: Shapes, sourcePart: number): void {
  const { xs, ys, parts } = layout;
  const [to, from] = [part * PART_WORDS, sourcePart * PART_WORDS];
  parts[to + VERTICES] = source.parts[from + VERTICES];
  for (let word = ID; word < PART_WORDS; word++) parts[to + word] = source.parts[from + word];
  const first = parts[to + FIRST_VERTEX];
  const end = layout.endOf(part);
  for (let at = first, given = source.parts[from + FIRST_VERTEX]; at < end; at++, given++) {
    xs[at] = source.xs[given];
    ys[at] = source.ys[given];
  }
  writeNodes(layout, first, end, layout.nodes, parts[to + FIRST_NODE]);
  if (layout.role(part) === SHELL) layout.fields[HAS_RINGS] = 1;
}

/** Copies parts to the end of a block that has the room, but does not enter them in the R-tree. */
function append(layout: Layout, source: Shapes): void {
  const { fields, parts } = layout;
  for (let from = 0; from * PART_WORDS < source.parts.length; from++) {
    const part = fields[PART_COUNT]++;
    parts[part * PART_WORDS + FIRST_VERTEX] = fields[VERTEX_COUNT];
    parts[part * PART_WORDS + FIRST_NODE] = fields[NODE_COUNT];
    write(layout, part, source, from);
    fields[VERTEX_COUNT] += layout.word(part, VERTICES);
    fields[NODE_COUNT] += nodesFor(layout.word(part, VERTICES));
  }
}

function packTree(
  sources: readonly Shapes[],
  parts: number,
  reserved: number,
  settings: BuildSettings,
): MaybePromise<Block> {
  const boxes = allocate(Float32Array, 4 * parts);
  const ids = allocate(Uint32Array, parts);
  let filled = 0;
  let place = 0;
  for (const shapes of sources) {
    for (let part = 0; part * PART_WORDS < shapes.parts.length; part++, place++) {
      if (shapes.parts[part * PART_WORDS + VERTICES] === 0) continue;
      const box = boxOfPart(shapes, part);
      for (let at = 0; at < 4; at++) boxes[4 * filled + at] = box[at];
      ids[filled++] = place;
    }
  }
  return packEmbeddedTree(
    boxes.subarray(0, 4 * filled),
    ids.subarray(0, filled),
    reserved,
    settings,
  );
}

/** A block of these shapes, which is `roomy` if changes are to follow. Its size is left at 0. */
export function assemble(
  sources: readonly Shapes[],
  { geographic, antimeridian }: Conventions,
  roomy: boolean,
  settings: BuildSettings,
): MaybePromise<Block> {
  const counts = count(sources);
  const room = (of: keyof Counts): number =>
    roomy ? Math.ceil(counts[of] * GROWTH) + SPARE[of] : counts[of];
  return after(packTree(sources, counts.parts, roomy ? room('parts') : 0, settings), (tree) => {
    const fields = new Uint32Array(FIELD_COUNT);
    fields[VERTEX_CAPACITY] = room('vertices');
    fields[PART_CAPACITY] = room('parts');
    fields[NODE_CAPACITY] = room('nodes');
    fields[TREE_BYTES] = tree.bytes.length;
    fields[GEOGRAPHIC] = Number(geographic);
    fields[ANTIMERIDIAN] =
      typeof antimeridian === 'string' ? ANTIMERIDIAN_RULES.indexOf(antimeridian) : 0;
    const block = Block.allocate(
      { kind: 'FeatureIndex', size: 0, dimensions: 2, precision: 'float64' },
      measure((sections) => takeSections(fields, sections)),
      settings.backend,
      settings.shared,
    );
    fieldsOf(block.bytes).set(fields);
    takeSections(fields, new Sections(block.bytes)).treeBytes.set(tree.bytes);
    for (const source of sources) append(layoutOf(block.bytes), source);
    return block;
  });
}

export function conventionsOf({ fields, isRound }: Layout): Conventions {
  return { geographic: isRound, antimeridian: ANTIMERIDIAN_RULES[fields[ANTIMERIDIAN]] };
}

/** What a block holds, less the feature of one id. */
export function survivors(layout: Layout, without?: number): Shapes {
  const parts = allocate(Uint32Array, layout.partCount * PART_WORDS);
  let filled = 0;
  for (let part = 0; part < layout.partCount; part++) {
    if (layout.role(part) === REMOVED || layout.word(part, ID) === without) continue;
    layout.endOf(part);
    for (let word = 0; word < PART_WORDS; word++) parts[filled++] = layout.word(part, word);
  }
  return { xs: layout.xs, ys: layout.ys, parts: parts.subarray(0, filled) };
}

export function hasRoomFor({ fields, tree }: Layout, shapes: Shapes, backend: Backend): boolean {
  const { vertices, parts, nodes } = count([shapes]);
  return (
    fields[VERTEX_COUNT] + vertices <= fields[VERTEX_CAPACITY] &&
    fields[PART_COUNT] + parts <= fields[PART_CAPACITY] &&
    fields[NODE_COUNT] + nodes <= fields[NODE_CAPACITY] &&
    tree.hasRoomFor(parts, backend)
  );
}

/** There must be room. Gives the first of the new parts. */
export function insert(layout: Layout, shapes: Shapes, backend: Backend): number {
  const added = shapes.parts.length / PART_WORDS;
  const vacancy = added === 1 ? layout.vacancies.get(shapes.parts[VERTICES])?.pop() : undefined;
  const first = vacancy ?? layout.partCount;
  if (vacancy === undefined) append(layout, shapes);
  else {
    write(layout, vacancy, shapes, 0);
    layout.fields[WASTE] -= weightOf(layout, vacancy);
    for (const watcher of layout.watchers) watcher(vacancy);
  }
  for (let part = first; part < first + added; part++)
    if (layout.isVisible(part)) layout.tree.add(part, boxOfPart(layout, part), backend);
  return first;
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
  return fields[WASTE] + weightOf(layout, first) > 0.75 * used + SPARE.vertices;
}

/**
 * Removes the feature that starts at part `first`, and leaves the R-tree room for `adding` parts.
 * Searches skip the removed parts that it must keep.
 */
export function erase(layout: Layout, first: number, adding: number, backend: Backend): void {
  const { vacancies } = layout;
  layout.fields[WASTE] += weightOf(layout, first);
  for (let part = first, end = layout.featureEnd(first); part < end; part++) {
    layout.parts[part * PART_WORDS + TAG] |= REMOVED;
    if (!layout.tree.tryToRemove(part, adding, backend) || end - first > 1) continue;
    const vertices = layout.word(part, VERTICES);
    if (!vacancies.has(vertices)) vacancies.set(vertices, []);
    vacancies.get(vertices)?.push(part);
  }
}

/** One small block serves the shapes of all queries, since making one costs more than most searches. */
let forQueries: Block | undefined;

/** A block of the shape that a query asks about, good until the next query. */
export function blockOfQuery(
  shapes: Shapes,
  conventions: Conventions,
  settings: BuildSettings,
): Uint8Array {
  const { bytes } = (forQueries ??= assemble([], conventions, true, settings) as Block);
  const layout = layoutOf(bytes);
  const { fields } = layout;
  fields[VERTEX_COUNT] = fields[PART_COUNT] = fields[NODE_COUNT] = 0;
  fields[GEOGRAPHIC] = Number(conventions.geographic);
  layout.tree.reset();
  if (!hasRoomFor(layout, shapes, settings.backend))
    return (assemble([shapes], conventions, false, settings) as Block).bytes;
  insert(layout, shapes, settings.backend);
  return bytes;
}
