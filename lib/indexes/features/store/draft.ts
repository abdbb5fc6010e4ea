import type { Backend } from '../../../core/backend/backend.js';
import { batchSize } from '../../../core/backend/batch-size.js';
import { allocate } from '../../../core/base/arrays.js';
import { NO_ID } from '../../../core/base/limits.js';
import type { Async, MaybePromise } from '../../../core/scheduling/jobs.js';
import {
  COLLECTION,
  firstVertexOf,
  HAS_Z,
  M_IN_POSITIONS,
  POLYGON,
  typeOf,
} from '../../../geometry/array/index.js';
import { type Conventions, type Geometries, MAX_PARTS, tooLarge } from '../geojson.js';
import {
  AFTER_SHELL,
  EXTRA_COUNT,
  FIRST_NODE,
  FIRST_VERTEX,
  HAS_RINGS,
  HOLE,
  ID,
  type Layout,
  LINE,
  NODE_COUNT,
  nodesFor,
  NUMBER_SHIFT,
  PART_COUNT,
  PART_WORDS,
  SHELL,
  TAG,
  VERTEX_COUNT,
  VERTICES,
} from '../layout.js';
import { storeFallback } from './fallback/kernels.js';
import { IS_OPEN, type StoreKernel, STRAYS } from './kernel.js';
import { formOf, PLAIN, VERBATIM, verbatimOf, WITH_HEIGHTS } from './originals.js';
import { RewrittenFeatures } from './rewriting.js';
import { type Counts, noCounts } from './room.js';

/** Fewer vertices than this take less time in TypeScript than a call to the addon does. */
const WORTH_A_CALL = batchSize(64);

/** Making an array costs more than most searches, so small drafts share these. Each is used up at once. */
const FEW = 64;
const FEW_FLAGS = new Uint8Array(FEW);
const FEW_SOURCES = new Uint32Array(FEW);
const FEW_BOXES = new Float32Array(4 * FEW);

/** A row that is not stored as `PLAIN` parts straight from its coordinates. */
interface Exception {
  readonly row: number;
  /** Its first part among the rewritten ones, or -1. */
  readonly rewritten: number;
  readonly verbatim: Float64Array | undefined;
}

/**
 * Geometries on their way into a block. `survey` and `measure` check them and find the room that they
 * need; `aim`, `write` and `fill` store them. Each of the loops over rows may be done in pieces.
 */
export class Draft {
  readonly counts: Counts = noCounts();
  /** Whether some part has no vertex. */
  hasEmptyParts = false;
  /** After `fill`, the box of each part. */
  boxes: Float32Array = FEW_BOXES;

  private readonly kernel: StoreKernel;
  private readonly flags: Uint8Array;
  private readonly exceptions: Exception[] = [];
  private rewritten: RewrittenFeatures | undefined = undefined;
  private sources: Uint32Array = FEW_SOURCES;
  // Where the first part goes, and what comes next.
  private firstPart = 0;
  private part = 0;
  private vertex = 0;
  private node = 0;
  private exception = 0;

  /** A query is never given back, and so keeps no originals. One that will `pause` shares no memory. */
  constructor(
    readonly rows: Geometries,
    private readonly conventions: Conventions,
    backend: Backend,
    private readonly keepsOriginals: boolean,
    private readonly pauses = false,
  ) {
    const isSmall = firstVertexOf(rows.data, rows.length) < WORTH_A_CALL;
    this.kernel = isSmall ? storeFallback.kernel : backend.kernel(storeFallback);
    const paths = this.pathCount;
    this.flags = paths <= FEW && !pauses ? FEW_FLAGS : allocate(Uint8Array, paths);
  }

  private get pathCount(): number {
    const { data, length } = this.rows;
    return data.geometryOffsets[data.rowOffsets[length]];
  }

  survey(threads: number, async: Async): MaybePromise<void> {
    const { xy, pathOffsets } = this.rows.data;
    const { geographic } = this.conventions;
    return this.kernel.surveyPaths(
      xy,
      pathOffsets,
      this.pathCount,
      geographic,
      this.flags,
      threads,
      async,
    );
  }

  measure(begin: number, end: number): void {
    const { rowOffsets, tags, geometryOffsets, pathOffsets } = this.rows.data;
    const { flags, counts } = this;
    for (let row = begin; row < end; row++) {
      let faults = 0;
      let nodes = 0;
      let hasEmpty = false;
      for (let geometry = rowOffsets[row]; geometry < rowOffsets[row + 1]; geometry++) {
        const type = typeOf(tags[geometry]);
        const last = geometryOffsets[geometry + 1];
        hasEmpty ||= type === POLYGON && geometryOffsets[geometry] === last;
        for (let path = geometryOffsets[geometry]; path < last; path++) {
          const vertices = pathOffsets[path + 1] - pathOffsets[path];
          faults |= flags[path] & (type === POLYGON ? STRAYS | IS_OPEN : STRAYS);
          hasEmpty ||= vertices === 0;
          nodes += nodesFor(vertices);
        }
      }
      const paths = geometryOffsets[rowOffsets[row + 1]] - geometryOffsets[rowOffsets[row]];
      if (paths > MAX_PARTS) throw tooLarge('points, lines and rings in a feature', MAX_PARTS);
      counts.parts += Math.max(1, paths);
      this.hasEmptyParts ||= hasEmpty || paths === 0;
      if (rowOffsets[row] === rowOffsets[row + 1]) continue;
      const tag = tags[rowOffsets[row]];
      const vertices = firstVertexOf(this.rows.data, row + 1) - firstVertexOf(this.rows.data, row);
      if (faults === 0) {
        counts.vertices += vertices;
        counts.nodes += nodes;
      }
      const isOdd = hasEmpty || paths === 0 || typeOf(tag) === COLLECTION || tag & M_IN_POSITIONS;
      if (faults !== 0 || (isOdd && this.keepsOriginals)) this.addException(row, faults !== 0);
      else if (tag & HAS_Z && this.keepsOriginals) counts.extras += vertices;
    }
  }

  /** Takes the room at the end of a block, which must have it, or that of the removed part `vacancy`. */
  aim(layout: Layout, vacancy?: number): number {
    const { fields } = layout;
    const { parts, vertices, nodes } = this.counts;
    if (parts > FEW || this.pauses) {
      this.sources = allocate(Uint32Array, parts);
      this.boxes = allocate(Float32Array, 4 * parts);
    }
    if (vacancy === undefined) {
      this.vertex = (fields[VERTEX_COUNT] += vertices) - vertices;
      this.node = (fields[NODE_COUNT] += nodes) - nodes;
    } else {
      this.vertex = layout.word(vacancy, FIRST_VERTEX);
      this.node = layout.word(vacancy, FIRST_NODE);
    }
    return (this.part = this.firstPart = vacancy ?? (fields[PART_COUNT] += parts) - parts);
  }

  /** Without `ids`, each row takes its number. `firstParts` gets where each starts. */
  write(
    layout: Layout,
    begin: number,
    end: number,
    ids?: ArrayLike<number>,
    firstParts?: Int32Array,
  ): void {
    for (let row = begin; row < end; row++) {
      const first = this.part;
      const id = ids === undefined ? row : ids[row];
      const next =
        this.exception < this.exceptions.length ? this.exceptions[this.exception] : undefined;
      const exception = next?.row === row ? this.exceptions[this.exception++] : undefined;
      if (exception !== undefined && exception.rewritten >= 0)
        this.writeRewritten(layout, exception.rewritten, id);
      else this.writeGiven(layout, row, id);
      if (this.keepsOriginals) layout.forms[first] = this.writeOriginal(layout, row, exception);
      if (firstParts !== undefined) firstParts[row] = first;
    }
  }

  fill(bytes: Uint8Array, threads: number, async: Async): MaybePromise<void> {
    const { kernel, firstPart, counts, rows, sources, boxes } = this;
    return kernel.fillParts(
      bytes,
      firstPart,
      counts.parts,
      rows.data.xy,
      sources,
      boxes,
      threads,
      async,
    );
  }

  private addException(row: number, isRewritten: boolean): void {
    const { counts, rows } = this;
    let first = -1;
    if (isRewritten) {
      const rewritten = (this.rewritten ??= new RewrittenFeatures(rows.data, this.conventions));
      first = rewritten.partCount;
      rewritten.add(row, rows.name ?? `feature ${row}`);
      for (let at = first * PART_WORDS; at < rewritten.parts.length; at += PART_WORDS) {
        counts.vertices += rewritten.parts[at + VERTICES];
        counts.nodes += nodesFor(rewritten.parts[at + VERTICES]);
      }
    }
    const verbatim = this.keepsOriginals ? verbatimOf(rows.data, row) : undefined;
    counts.extras += verbatim?.length ?? 0;
    this.exceptions.push({ row, rewritten: first, verbatim });
  }

  private writePart(
    layout: Layout,
    source: number,
    vertices: number,
    id: number,
    tag: number,
    afterShell: number,
  ): void {
    const { parts } = layout;
    const at = this.part * PART_WORDS;
    this.sources[this.part++ - this.firstPart] = source;
    parts[at + FIRST_VERTEX] = this.vertex;
    parts[at + VERTICES] = vertices;
    parts[at + FIRST_NODE] = this.node;
    parts[at + ID] = id;
    parts[at + TAG] = tag;
    parts[at + AFTER_SHELL] = afterShell;
    this.vertex += vertices;
    this.node += nodesFor(vertices);
    if (tag & SHELL) layout.fields[HAS_RINGS] = 1;
  }

  private writeGiven(layout: Layout, row: number, id: number): void {
    const { rowOffsets, tags, geometryOffsets, pathOffsets } = this.rows.data;
    let number = 0;
    for (let geometry = rowOffsets[row]; geometry < rowOffsets[row + 1]; geometry++) {
      const isPolygon = typeOf(tags[geometry]) === POLYGON;
      let shell = -1;
      for (let path = geometryOffsets[geometry]; path < geometryOffsets[geometry + 1]; path++) {
        const vertices = pathOffsets[path + 1] - pathOffsets[path];
        const role = !isPolygon || vertices === 0 ? LINE : shell < 0 ? SHELL : HOLE;
        if (role === SHELL) shell = path;
        const tag = (number++ << NUMBER_SHIFT) | role;
        this.writePart(
          layout,
          pathOffsets[path],
          vertices,
          id,
          tag,
          role === HOLE ? path - shell : 0,
        );
      }
    }
    if (number === 0) this.writePart(layout, NO_ID, 0, id, LINE, 0);
  }

  private writeRewritten(layout: Layout, first: number, id: number): void {
    const { xs, ys, parts } = this.rewritten as RewrittenFeatures;
    let at = first * PART_WORDS;
    do {
      const vertices = parts[at + VERTICES];
      for (let vertex = 0, from = parts[at + FIRST_VERTEX]; vertex < vertices; vertex++) {
        layout.xs[this.vertex + vertex] = xs[from + vertex];
        layout.ys[this.vertex + vertex] = ys[from + vertex];
      }
      this.writePart(layout, NO_ID, vertices, id, parts[at + TAG], parts[at + AFTER_SHELL]);
      at += PART_WORDS;
    } while (at < parts.length && parts[at + TAG] >>> NUMBER_SHIFT > 0);
  }

  /** Gives the form of a row. */
  private writeOriginal({ fields, extras }: Layout, row: number, exception?: Exception): number {
    const { data } = this.rows;
    const tag =
      data.rowOffsets[row] === data.rowOffsets[row + 1] ? 0 : data.tags[data.rowOffsets[row]];
    const place = fields[EXTRA_COUNT];
    if (exception?.verbatim !== undefined) {
      // `set` keeps every bit, even of what reads as NaN.
      extras.set(exception.verbatim, place);
      fields[EXTRA_COUNT] += exception.verbatim.length;
      return formOf(VERBATIM, 0, place);
    }
    if (!(tag & HAS_Z)) return formOf(PLAIN, typeOf(tag), 0);
    for (let at = firstVertexOf(data, row), end = firstVertexOf(data, row + 1); at < end; at++)
      extras[fields[EXTRA_COUNT]++] = data.z?.[at] ?? NaN;
    return formOf(WITH_HEIGHTS, typeOf(tag), place);
  }
}
