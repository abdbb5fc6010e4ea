import {
  COLLECTION,
  type GeometryBuilder,
  HAS_M,
  HAS_Z,
  LINE,
  MAX_DEPTH,
  memberTypeOf,
  MULTI_LINE,
  MULTI_POINT,
  POINT,
  POLYGON,
  TYPE_NAMES,
} from '../../../geometry/array/index.js';
import {
  CIRCULAR_STRING,
  COMPOUND_CURVE,
  CURVE_POLYGON,
  KEPT_AS,
  TIN,
} from '../../../geometry/array/read-wkb.js';
import type { Table } from '../../bytes/flatbuffers.js';
import { alongArcs } from '../../geometry/arcs.js';
import { GEOMETRY } from './schema.js';

/** The vertices of one geometry, without those of its parts. */
class Vertices {
  readonly count: number;
  readonly flags: number;
  private readonly xy: Buffer;
  private readonly z: Buffer;
  private readonly m: Buffer;

  constructor(private readonly table: Table) {
    this.xy = table.vector(GEOMETRY.xy, 8);
    this.z = table.vector(GEOMETRY.z, 8);
    this.m = table.vector(GEOMETRY.m, 8);
    this.count = Math.floor(this.xy.length / 16);
    this.flags = (this.z.length > 0 ? HAS_Z : 0) | (this.m.length > 0 ? HAS_M : 0);
  }

  addTo(builder: Pick<GeometryBuilder, 'vertex'>, begin: number, end: number): void {
    const { xy, z, m, flags } = this;
    for (let at = 8 * begin; at < 8 * end; at += 8) {
      builder.vertex(
        xy.readDoubleLE(2 * at),
        xy.readDoubleLE(2 * at + 8),
        flags & HAS_Z ? z.readDoubleLE(at) : NaN,
        flags & HAS_M ? m.readDoubleLE(at) : NaN,
      );
    }
  }

  forEachPath(visit: (begin: number, end: number) => void): void {
    const ends = this.table.vector(GEOMETRY.ends, 4);
    if (ends.length === 0 && this.count > 0) visit(0, this.count);
    for (let at = 0, begin = 0; at < ends.length; at += 4) {
      const end = ends.readUInt32LE(at);
      if (end < begin || end > this.count)
        throw new RangeError('the parts of a geometry are out of order');
      visit(begin, (begin = end));
    }
  }
}

/** Adds a line or an arc to the open path. A piece that `continues` it starts at its last vertex. */
function addPiece(builder: GeometryBuilder, table: Table, type: number, continues: boolean): void {
  if (type !== LINE && type !== CIRCULAR_STRING)
    throw new RangeError(`the geometry type ${type} stands for a line`);
  const vertices = new Vertices(table);
  builder.flag(vertices.flags);
  if (type === LINE) return vertices.addTo(builder, Number(continues), vertices.count);
  const positions: number[][] = [];
  vertices.addTo(
    { vertex: (...position) => positions.push(position as number[]) },
    0,
    vertices.count,
  );
  for (const [x, y, z, m] of alongArcs(positions).slice(Number(continues)))
    builder.vertex(x, y, z, m);
}

const typeIn = (table: Table): number => table.integer(GEOMETRY.type, 1);

function addCurve(builder: GeometryBuilder, table: Table, type: number): void {
  const first = builder.vertexCount;
  if (type !== COMPOUND_CURVE) addPiece(builder, table, type, false);
  else
    for (const piece of table.tables(GEOMETRY.parts))
      addPiece(builder, piece, typeIn(piece), builder.vertexCount > first);
  builder.endPath();
}

/** The types whose paths lie end to end in one list of vertices. */
function addFlat(builder: GeometryBuilder, table: Table, kept: number): void {
  const vertices = new Vertices(table);
  builder.flag(vertices.flags);
  const addPath = (begin: number, end: number): void => {
    vertices.addTo(builder, begin, end);
    builder.endPath();
  };
  const addMember = (begin: number, end: number): void => {
    builder.begin(memberTypeOf(kept), vertices.flags);
    addPath(begin, end);
    builder.end();
  };
  if (kept === POINT) addPath(0, Math.min(vertices.count, 1));
  else if (kept === MULTI_POINT) for (let at = 0; at < vertices.count; at++) addMember(at, at + 1);
  else vertices.forEachPath(kept === POLYGON ? addPath : addMember);
}

/** Adds a geometry to the builder. `commonType` is that of the header, or 0 where each has its own. */
export function readGeometry(builder: GeometryBuilder, table: Table, commonType: number): void {
  if (builder.depth > MAX_DEPTH) throw new RangeError('geometries are nested too deep');
  const type = commonType || typeIn(table);
  const kept = KEPT_AS[type];
  if (kept === undefined) throw new RangeError(`there is no geometry type ${type}`);
  builder.begin(kept);
  if (kept === LINE) addCurve(builder, table, type);
  else if (type === CURVE_POLYGON)
    for (const ring of table.tables(GEOMETRY.parts)) addCurve(builder, ring, typeIn(ring));
  else if (type <= MULTI_LINE || kept === POLYGON || type === TIN) addFlat(builder, table, kept);
  else {
    for (const part of table.tables(GEOMETRY.parts)) {
      const own = typeIn(part) || memberTypeOf(kept);
      if (kept !== COLLECTION && KEPT_AS[own] !== memberTypeOf(kept))
        throw new RangeError(`the geometry type ${own} is no part of a ${TYPE_NAMES[kept]}`);
      readGeometry(builder, part, own);
    }
  }
  builder.end();
}
