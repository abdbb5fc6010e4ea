import { allocate, type ArrayType } from '../../core/base/arrays.js';
import { rangeError } from '../../core/base/errors.js';
import { DEPTH_SHIFT, type GeometryData, HAS_M, HAS_Z, POINT, POLYGON } from './layout.js';

type Column = Float64Array | Uint32Array | Uint16Array;

/** The coordinates are one typed array, and offsets are 32 bits wide. */
const MAX_ITEMS = 2 ** 30;
const FIRST_CAPACITY = 16;

function resized<T extends Column>(column: T, length: number): T {
  if (length > 2 * MAX_ITEMS)
    throw rangeError('ERR_TOO_LARGE', `a GeometryArray holds at most ${MAX_ITEMS} vertices`);
  const larger = allocate(column.constructor as ArrayType<T>, length);
  larger.set(column);
  return larger;
}

function withRoom<T extends Column>(column: T, length: number): T {
  return length <= column.length ? column : resized(column, Math.max(length, 2 * column.length));
}

/** A copy of the used start of a column, or that start itself if it is long and leaves little over. */
function owned<T extends Column>(used: T): T {
  const isKept = used.byteLength >= Math.max(1 << 17, 0.7 * used.buffer.byteLength);
  return isKept ? used : (used.slice() as T);
}

/** Appends the offsets of the holders from `begin` to `end`, moved to follow those of `count` others. */
function appendOffsets(
  to: Uint32Array,
  count: number,
  from: Uint32Array,
  begin: number,
  end: number,
): void {
  const shift = to[count] - from[begin];
  for (let at = begin + 1; at <= end; at++) to[++count] = from[at] + shift;
}

/** Collects geometries row by row, with no object for any of them. */
export class GeometryBuilder {
  /** The number of finished rows. */
  length = 0;
  geometryCount = 0;
  pathCount = 0;
  vertexCount = 0;
  /** How many geometries are open. */
  depth = 0;
  /** After `reserve`, a reader may write vertices from `vertexCount` on, and then raise that count. */
  xy = new Float64Array(2 * FIRST_CAPACITY);

  /** The open geometries, from the outermost in. */
  private readonly open: number[] = [];
  private rowOffsets = new Uint32Array(FIRST_CAPACITY);
  private tags = new Uint16Array(FIRST_CAPACITY);
  private geometryOffsets = new Uint32Array(FIRST_CAPACITY + 1);
  private pathOffsets = new Uint32Array(FIRST_CAPACITY);
  /** Each has room for as many vertices as `xy`, and is NaN wherever nothing was written. */
  private z: Float64Array | undefined = undefined;
  private m: Float64Array | undefined = undefined;
  /** Whether the open geometry is a point or a line whose path has not been ended. */
  private owesPath = false;

  addNull(): void {
    this.endRow();
  }

  /** A whole row, or a member of the open geometry. */
  addPoint(x: number, y: number, z?: number): void {
    this.begin(POINT, z === undefined ? 0 : HAS_Z);
    this.vertex(x, y, z);
    this.end();
  }

  /** Opens a geometry: that of a new row, or a member of the open one. */
  begin(type: number, flags = 0): void {
    const geometry = this.geometryCount++;
    if (geometry === this.tags.length) this.reserveGeometries(geometry + 1);
    this.open[this.depth] = geometry;
    this.tags[geometry] = type | (this.depth++ << DEPTH_SHIFT);
    this.geometryOffsets[geometry + 1] = this.pathCount;
    this.owesPath = type < POLYGON;
    if (flags !== 0) this.flag(flags);
  }

  /** Gives flags to every open geometry. */
  flag(flags: number): void {
    const { tags } = this;
    if (flags & HAS_Z) this.z ??= this.blankColumn();
    if (flags & HAS_M) this.m ??= this.blankColumn();
    for (let depth = 0; depth < this.depth; depth++) tags[this.open[depth]] |= flags;
  }

  /** A `z` or an `m` is kept if the geometry has that flag. */
  vertex(x: number, y: number, z = NaN, m = NaN): void {
    const vertex = this.vertexCount;
    if (2 * vertex === this.xy.length) this.reserve(1);
    this.xy[2 * vertex] = x;
    this.xy[2 * vertex + 1] = y;
    if (this.z !== undefined) this.z[vertex] = z;
    if (this.m !== undefined) this.m[vertex] = m;
    this.vertexCount++;
  }

  /** Ends a ring. The path of a point or a line also ends with its geometry. */
  endPath(): void {
    const path = ++this.pathCount;
    if (path === this.pathOffsets.length) this.pathOffsets = withRoom(this.pathOffsets, path + 1);
    this.pathOffsets[path] = this.vertexCount;
    this.geometryOffsets[this.geometryCount] = path;
    this.owesPath = false;
  }

  /** Closes the open geometry, and with the outermost one the row. */
  end(): void {
    if (this.owesPath) this.endPath();
    if (--this.depth === 0) this.endRow();
  }

  /** Drops whatever was added since the last finished row. */
  abandonRow(): void {
    this.geometryCount = this.rowOffsets[this.length];
    this.pathCount = this.geometryOffsets[this.geometryCount];
    const end = this.vertexCount;
    this.vertexCount = this.pathOffsets[this.pathCount];
    this.z?.fill(NaN, this.vertexCount, end);
    this.m?.fill(NaN, this.vertexCount, end);
    this.depth = 0;
    this.owesPath = false;
  }

  /** Copies the rows from `begin` to `end`. */
  addRows(data: GeometryData, begin: number, end: number): void {
    const [firstGeometry, endGeometry] = [data.rowOffsets[begin], data.rowOffsets[end]];
    const firstPath = data.geometryOffsets[firstGeometry];
    const endPath = data.geometryOffsets[endGeometry];
    this.reserveHolders(end - begin, endGeometry - firstGeometry, endPath - firstPath);
    appendOffsets(this.rowOffsets, this.length, data.rowOffsets, begin, end);
    const { geometryOffsets, geometryCount } = this;
    appendOffsets(geometryOffsets, geometryCount, data.geometryOffsets, firstGeometry, endGeometry);
    appendOffsets(this.pathOffsets, this.pathCount, data.pathOffsets, firstPath, endPath);
    for (let at = firstGeometry; at < endGeometry; at++)
      this.tags[this.geometryCount++] = data.tags[at];
    this.length += end - begin;
    this.pathCount += endPath - firstPath;
    this.addVertices(data, data.pathOffsets[firstPath], data.pathOffsets[endPath]);
  }

  /** Makes room for so many more vertices. */
  reserve(vertices: number): void {
    const length = 2 * (this.vertexCount + vertices);
    if (length <= this.xy.length) return;
    this.xy = withRoom(this.xy, length);
    const grown = (old: Float64Array): Float64Array =>
      resized(old, this.xy.length / 2).fill(NaN, old.length);
    this.z &&= grown(this.z);
    this.m &&= grown(this.m);
  }

  /** Makes room for so many more rows, and so many geometries and paths. */
  reserveHolders(rows: number, geometries: number, paths = geometries): void {
    this.rowOffsets = withRoom(this.rowOffsets, this.length + rows + 1);
    this.reserveGeometries(this.geometryCount + geometries);
    this.pathOffsets = withRoom(this.pathOffsets, this.pathCount + paths + 1);
  }

  /** The builder's own arrays, which have room to spare after the finished rows. */
  columns(): GeometryData {
    const { rowOffsets, tags, geometryOffsets, pathOffsets, xy, z, m } = this;
    return { rowOffsets, tags, geometryOffsets, pathOffsets, xy, z, m };
  }

  /** The finished rows, in the builder's own memory: good until it is next changed. */
  view(): GeometryData {
    const { vertexCount } = this;
    return {
      rowOffsets: this.rowOffsets.subarray(0, this.length + 1),
      tags: this.tags.subarray(0, this.geometryCount),
      geometryOffsets: this.geometryOffsets.subarray(0, this.geometryCount + 1),
      pathOffsets: this.pathOffsets.subarray(0, this.pathCount + 1),
      xy: this.xy.subarray(0, 2 * vertexCount),
      z: this.z?.subarray(0, vertexCount),
      m: this.m?.subarray(0, vertexCount),
    };
  }

  /** Drops every row, and keeps the memory for the next ones. */
  clear(): void {
    this.length = 0;
    this.z = this.m = undefined;
    this.abandonRow();
  }

  /** The finished rows, in memory of their own. The builder is then empty. */
  finish(): GeometryData {
    this.abandonRow();
    const { rowOffsets, tags, geometryOffsets, pathOffsets, xy, z, m } = this.view();
    const data = {
      rowOffsets: owned(rowOffsets),
      tags: owned(tags),
      geometryOffsets: owned(geometryOffsets),
      pathOffsets: owned(pathOffsets),
      xy: owned(xy),
      z: z && owned(z),
      m: m && owned(m),
    };
    if (data.rowOffsets === rowOffsets) this.rowOffsets = new Uint32Array(FIRST_CAPACITY);
    if (data.pathOffsets === pathOffsets) this.pathOffsets = new Uint32Array(FIRST_CAPACITY);
    if (data.xy === xy) this.xy = new Float64Array(2 * FIRST_CAPACITY);
    if (data.tags === tags || data.geometryOffsets === geometryOffsets) {
      this.tags = new Uint16Array(FIRST_CAPACITY);
      this.geometryOffsets = new Uint32Array(FIRST_CAPACITY + 1);
    }
    this.clear();
    return data;
  }

  private addVertices({ xy, z, m }: GeometryData, begin: number, end: number): void {
    this.reserve(end - begin);
    const { xy: to, vertexCount } = this;
    if (end - begin > 32) to.set(xy.subarray(2 * begin, 2 * end), 2 * vertexCount);
    else for (let at = 2 * begin, filled = 2 * vertexCount; at < 2 * end;) to[filled++] = xy[at++];
    if (z !== undefined) (this.z ??= this.blankColumn()).set(z.subarray(begin, end), vertexCount);
    if (m !== undefined) (this.m ??= this.blankColumn()).set(m.subarray(begin, end), vertexCount);
    this.vertexCount += end - begin;
  }

  private endRow(): void {
    const row = ++this.length;
    if (row === this.rowOffsets.length) this.rowOffsets = withRoom(this.rowOffsets, row + 1);
    this.rowOffsets[row] = this.geometryCount;
  }

  private reserveGeometries(count: number): void {
    if (count <= this.tags.length) return;
    this.tags = withRoom(this.tags, count);
    this.geometryOffsets = resized(this.geometryOffsets, this.tags.length + 1);
  }

  private blankColumn(): Float64Array {
    return allocate(Float64Array, this.xy.length / 2).fill(NaN);
  }
}
