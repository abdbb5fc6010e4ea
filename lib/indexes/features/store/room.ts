// How large a block is made, and the making of an empty one.
import { MAX_INDEX_BYTES } from '../../../core/base/limits.js';
import { Block, LARGE_BLOCK } from '../../../core/bytes/block.js';
import { measure, Sections } from '../../../core/bytes/sections.js';
import type { BuildSettings } from '../../../core/stored/build.js';
import { EmbeddedTree } from '../../rtree/index.js';
import { type Conventions, tooLarge } from '../geojson.js';
import {
  ANTIMERIDIAN,
  ANTIMERIDIAN_RULES,
  EXTRA_CAPACITY,
  EXTRA_COUNT,
  FIELD_COUNT,
  fieldsOf,
  FORM_CAPACITY,
  GEOGRAPHIC,
  HAS_RINGS,
  type Layout,
  layoutOf,
  NODE_CAPACITY,
  NODE_COUNT,
  NODE_FLOATS,
  PART_CAPACITY,
  PART_COUNT,
  PART_WORDS,
  takeSections,
  TREE_BYTES,
  VERTEX_CAPACITY,
  VERTEX_COUNT,
  WASTE,
} from '../layout.js';
import { MAX_EXTRAS } from './originals.js';

/** So much of each array that features fill. */
export interface Counts {
  vertices: number;
  parts: number;
  nodes: number;
  extras: number;
}

export interface Room extends Counts {
  treeNodes: number;
}

export const ARRAYS = ['vertices', 'parts', 'nodes', 'extras'] as const;

const BYTES: Counts = {
  vertices: 16,
  parts: 4 * PART_WORDS + 4,
  nodes: 4 * NODE_FLOATS,
  extras: 8,
};

/** What any block that is made for changes has to spare. */
export const LEAST_SPARE: Counts = { vertices: 512, parts: 64, nodes: 32, extras: 128 };

/** The share of its contents that a block has to spare: a large new one, and one that was outgrown. */
export const [FIRST_SPARE, GROWTH_SPARE] = [0.25, 0.5];

export function noCounts(): Counts {
  return { vertices: 0, parts: 0, nodes: 0, extras: 0 };
}

export function addCounts(sum: Counts, more: Counts): void {
  for (const array of ARRAYS) sum[array] += more[array];
}

function bytesOf(counts: Counts): number {
  return ARRAYS.reduce((sum, array) => sum + BYTES[array] * counts[array], 0);
}

export function usedCounts({ fields }: Layout): Counts {
  return {
    vertices: fields[VERTEX_COUNT],
    parts: fields[PART_COUNT],
    nodes: fields[NODE_COUNT],
    extras: fields[EXTRA_COUNT],
  };
}

export function capacityOf({ fields, tree }: Layout): Room {
  return {
    vertices: fields[VERTEX_CAPACITY],
    parts: fields[PART_CAPACITY],
    nodes: fields[NODE_CAPACITY],
    extras: fields[EXTRA_CAPACITY],
    treeNodes: tree.layout.capacity,
  };
}

/** The bytes that have been written. The system lends no memory to the rest until it is. */
export function usedBytes(layout: Layout): number {
  return bytesOf(usedCounts(layout)) + EmbeddedTree.bytesFor(layout.tree.layout.used);
}

export function isLarge(counts: Counts): boolean {
  return bytesOf(counts) >= LARGE_BLOCK;
}

export function hasRoomFor({ fields, tree }: Layout, more: Counts): boolean {
  return (
    fields[VERTEX_COUNT] + more.vertices <= fields[VERTEX_CAPACITY] &&
    fields[PART_COUNT] + more.parts <= fields[FORM_CAPACITY] &&
    fields[NODE_COUNT] + more.nodes <= fields[NODE_CAPACITY] &&
    fields[EXTRA_COUNT] + more.extras <= fields[EXTRA_CAPACITY] &&
    tree.hasRoomFor(more.parts)
  );
}

function fieldsFor(room: Room): Uint32Array {
  const fields = new Uint32Array(FIELD_COUNT);
  fields[VERTEX_CAPACITY] = room.vertices;
  fields[PART_CAPACITY] = fields[FORM_CAPACITY] = room.parts;
  fields[NODE_CAPACITY] = room.nodes;
  fields[EXTRA_CAPACITY] = room.extras;
  fields[TREE_BYTES] = EmbeddedTree.bytesFor(room.treeNodes);
  return fields;
}

/** Room for these contents and, as far as a block can be so large, for a `share` of them more. */
export function roomFor(counts: Counts, share: number): Room {
  if (counts.extras > MAX_EXTRAS)
    throw tooLarge('bytes of heights and collections', 8 * MAX_EXTRAS);
  const room = { ...counts, treeNodes: EmbeddedTree.nodesFor(counts.parts) };
  if (share < 1 / 64) return room;
  // What is added may be unlike what is there, so even an unused array gets a part of the whole.
  const leastBytes = (share * bytesOf(counts)) / 8;
  for (const array of ARRAYS)
    room[array] +=
      Math.ceil(Math.max(share * counts[array], leastBytes / BYTES[array])) + LEAST_SPARE[array];
  room.extras = Math.min(room.extras, MAX_EXTRAS);
  // Snapshots may keep an old copy of every node.
  room.treeNodes = EmbeddedTree.nodesFor(counts.parts, room.parts) + room.treeNodes;
  const bytes = bytesOf(room) + EmbeddedTree.bytesFor(room.treeNodes);
  return bytes < MAX_INDEX_BYTES - 4096 ? room : roomFor(counts, share / 2);
}

export function byteLengthOf(room: Room): number {
  return measure((sections) => takeSections(fieldsFor(room), sections));
}

/** Writes the fields of an empty block, whose tree is yet to be packed or copied. */
function prepare(bytes: Uint8Array, room: Room, { geographic, antimeridian }: Conventions): void {
  const fields = fieldsOf(bytes);
  fields.set(fieldsFor(room));
  fields[GEOGRAPHIC] = Number(geographic);
  fields[ANTIMERIDIAN] =
    typeof antimeridian === 'string' ? ANTIMERIDIAN_RULES.indexOf(antimeridian) : 0;
  EmbeddedTree.prepare(takeSections(fields, new Sections(bytes)).treeBytes, room.treeNodes);
}

export function emptyBlock(
  room: Room,
  conventions: Conventions,
  { backend, shared }: Pick<BuildSettings, 'backend' | 'shared'>,
  isGradual = false,
): Block {
  const header = { kind: 'FeatureIndex', size: 0, dimensions: 2, precision: 'float64' } as const;
  const block = Block.allocate(header, byteLengthOf(room), backend, shared, isGradual);
  prepare(block.bytes, room, conventions);
  return block;
}

export function conventionsOf({ fields, isRound }: Layout): Conventions {
  return { geographic: isRound, antimeridian: ANTIMERIDIAN_RULES[fields[ANTIMERIDIAN]] };
}

/** The room for a copy of a block that has a `share` of its contents to spare. */
export function roomToCopy(layout: Layout, share: number): Room {
  const room = roomFor(usedCounts(layout), share);
  const { used } = layout.tree.layout;
  room.treeNodes = share === 0 ? used : Math.max(room.treeNodes, Math.ceil((1 + share) * used));
  return room;
}

/** Copies a block to bytes of that room, whose header is written. Every part keeps its number. */
export function copyContents(block: Block, bytes: Uint8Array, room: Room): void {
  const from = layoutOf(block.bytes);
  const { vertices, parts, nodes, extras } = usedCounts(from);
  prepare(bytes, room, conventionsOf(from));
  const to = layoutOf(bytes);
  for (const field of [VERTEX_COUNT, PART_COUNT, NODE_COUNT, EXTRA_COUNT, HAS_RINGS, WASTE])
    to.fields[field] = from.fields[field];
  to.xs.set(from.xs.subarray(0, vertices));
  to.ys.set(from.ys.subarray(0, vertices));
  to.parts.set(from.parts.subarray(0, parts * PART_WORDS));
  to.nodes.set(from.nodes.subarray(0, nodes * NODE_FLOATS));
  to.forms.set(from.forms.subarray(0, parts));
  to.extras.set(from.extras.subarray(0, extras));
  to.tree.copyFrom(from.tree);
  block.tidy(bytes);
}
