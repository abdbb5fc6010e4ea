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
  FIRST_NODE,
  FIRST_VERTEX,
  HAS_RINGS,
  HOLE,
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
  writePart,
} from '../layout.js';
import { storeFallback } from './fallback/kernels.js';
import { IS_OPEN, type StoreKernel, STRAYS } from './kernel.js';
import { plainForm, storeHeights, storeVerbatim, verbatimOf } from './originals.js';
import { RewrittenFeatures } from './rewriting.js';
import { type Counts, noCounts } from './room.js';

/** Fewer vertices than this take less time in TypeScript than a call to the addon does. */
const WORTH_A_CALL = batchSize(64);

/** Making an array costs more than most searches, so small drafts share these. Each is used up at once. */
const FEW = 64;
const FEW_FLAGS = new Uint8Array(FEW);
const FEW_SOURCES = new Uint32Array(FEW);
const FEW_BOXES = new Float32Array(4 * FEW);

/** The flags of a ring that must be rewritten, and one more that a row may have. */
const MISFITS = STRAYS | IS_OPEN;
const HAS_EMPTY_MEMBER = 4;

/** A row that is not stored straight from its coordinates, or that its parts do not give back. */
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
    const { flags, counts, keepsOriginals } = this;
    let geometry = rowOffsets[begin];
    let path = geometryOffsets[geometry];
    let vertex = pathOffsets[path];
    for (let row = begin; row < end; row++) {
      const lastGeometry = rowOffsets[row + 1];
      const tag = geometry < lastGeometry ? tags[geometry] : 0;
      const firstPath = path;
      const firstVertex = vertex;
      let faults = 0;
      let nodes = 0;
      for (; geometry < lastGeometry; geometry++) {
        const isPolygon = typeOf(tags[geometry]) === POLYGON;
        const lastPath = geometryOffsets[geometry + 1];
        if (isPolygon && path === lastPath) faults |= HAS_EMPTY_MEMBER;
        for (; path < lastPath; path++) {
          const vertices = pathOffsets[path + 1] - vertex;
          faults |=
            vertices === 0 ? HAS_EMPTY_MEMBER : flags[path] & (isPolygon ? MISFITS : STRAYS);
          nodes += nodesFor(vertices);
          vertex += vertices;
        }
      }
      if (path === firstPath) faults |= HAS_EMPTY_MEMBER;
      if (path - firstPath > MAX_PARTS)
        throw tooLarge('points, lines and rings in a feature', MAX_PARTS);
      counts.parts += path - firstPath || 1;
      if ((faults & MISFITS) === 0) {
        counts.vertices += vertex - firstVertex;
        counts.nodes += nodes;
      }
      if (faults !== 0 || (keepsOriginals && tag >= COLLECTION))
        this.measureOddRow(row, tag, faults, vertex - firstVertex);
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
    const { exceptions } = this;
    while (begin < end) {
      const exception = exceptions.at(this.exception);
      const stop = Math.min(end, exception?.row ?? end);
      this.writeGiven(layout, begin, stop, ids, firstParts);
      if (exception === undefined || stop === end) return;
      const first = this.part;
      if (exception.rewritten < 0) this.writeGiven(layout, stop, stop + 1, ids);
      else this.writeRewritten(layout, exception.rewritten, ids?.[stop] ?? stop);
      if (exception.verbatim !== undefined)
        layout.forms[first] = storeVerbatim(layout, exception.verbatim);
      if (firstParts !== undefined) firstParts[stop] = first;
      this.exception++;
      begin = stop + 1;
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

  /** One that has faults, flags or members of any type. A null row has the tag 0. */
  private measureOddRow(row: number, tag: number, faults: number, vertices: number): void {
    if (faults & HAS_EMPTY_MEMBER) this.hasEmptyParts = true;
    const partsTellAll = faults === 0 && typeOf(tag) !== COLLECTION && !(tag & M_IN_POSITIONS);
    if (faults & MISFITS) this.addException(row, true);
    else if (!this.keepsOriginals || tag === 0) return;
    else if (!partsTellAll) this.addException(row, false);
    else if (tag & HAS_Z) this.counts.extras += vertices;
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

  /** Rows whose parts take their vertices as they were given. */
  private writeGiven(
    layout: Layout,
    begin: number,
    end: number,
    ids?: ArrayLike<number>,
    firstParts?: Int32Array,
  ): void {
    const { data } = this.rows;
    const { rowOffsets, tags, geometryOffsets, pathOffsets } = data;
    const { parts, forms } = layout;
    const { sources, firstPart, keepsOriginals } = this;
    const isException = this.exceptions.at(this.exception)?.row === begin;
    let { part, vertex, node } = this;
    let roles = 0;
    for (let row = begin; row < end; row++) {
      const id = ids === undefined ? row : ids[row];
      const first = part;
      const lastGeometry = rowOffsets[row + 1];
      const tag = rowOffsets[row] < lastGeometry ? tags[rowOffsets[row]] : 0;
      for (let geometry = rowOffsets[row]; geometry < lastGeometry; geometry++) {
        const isPolygon = typeOf(tags[geometry]) === POLYGON;
        const lastPath = geometryOffsets[geometry + 1];
        for (let path = geometryOffsets[geometry], shell = -1; path < lastPath; path++, part++) {
          const vertices = pathOffsets[path + 1] - pathOffsets[path];
          const role = !isPolygon || vertices === 0 ? LINE : shell < 0 ? SHELL : HOLE;
          if (role === SHELL) shell = path;
          const partTag = ((part - first) << NUMBER_SHIFT) | role;
          writePart(
            parts,
            part,
            vertex,
            vertices,
            node,
            id,
            partTag,
            role === HOLE ? path - shell : 0,
          );
          sources[part - firstPart] = pathOffsets[path];
          vertex += vertices;
          node += nodesFor(vertices);
          roles |= role;
        }
      }
      if (part === first) {
        sources[part - firstPart] = NO_ID;
        writePart(parts, part++, vertex, 0, node, id, LINE, 0);
      }
      if (firstParts !== undefined) firstParts[row] = first;
      if (keepsOriginals && !isException)
        forms[first] = tag & HAS_Z ? storeHeights(layout, data, row) : plainForm(typeOf(tag));
    }
    this.part = part;
    this.vertex = vertex;
    this.node = node;
    if (roles & SHELL) layout.fields[HAS_RINGS] = 1;
  }

  private writeRewritten(layout: Layout, first: number, id: number): void {
    const { xs, ys, parts } = this.rewritten as RewrittenFeatures;
    let at = first * PART_WORDS;
    do {
      const [vertices, tag] = [parts[at + VERTICES], parts[at + TAG]];
      for (let vertex = 0, from = parts[at + FIRST_VERTEX]; vertex < vertices; vertex++) {
        layout.xs[this.vertex + vertex] = xs[from + vertex];
        layout.ys[this.vertex + vertex] = ys[from + vertex];
      }
      this.sources[this.part - this.firstPart] = NO_ID;
      writePart(
        layout.parts,
        this.part++,
        this.vertex,
        vertices,
        this.node,
        id,
        tag,
        parts[at + AFTER_SHELL],
      );
      this.vertex += vertices;
      this.node += nodesFor(vertices);
      if (tag & SHELL) layout.fields[HAS_RINGS] = 1;
      at += PART_WORDS;
    } while (at < parts.length && parts[at + TAG] >>> NUMBER_SHIFT > 0);
  }
}
