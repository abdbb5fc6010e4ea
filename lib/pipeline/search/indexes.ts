// The indexes of a dataset. Each is built on first use, unless a file or another thread has its bytes.
import type { Floats } from '../../core/base/arrays.js';
import type { StoredIndex } from '../../core/stored/stored-index.js';
import type { GeometryArray } from '../../geometry/array/index.js';
import {
  type Earth,
  FeatureIndex,
  FormatError,
  GeoIndex,
  KdTree,
  MeshBvh,
  PolygonIndex,
} from '../../index.js';
import { AsDrawn } from '../../indexes/features/index.js';
import { heightScale } from '../../io/crs/index.js';
import {
  type AntimeridianRule,
  type Dataset,
  type IndexType,
  placedGeometry,
  writtenGeometry,
} from '../dataset.js';
import { polygonsOf } from '../places.js';

/** How to search, whatever is asked. It survives `postMessage`. */
export interface SearchSettings {
  earth?: 'sphere' | 'wgs84';
  antimeridian?: AntimeridianRule;
  threads?: number;
  /** Makes an ambiguous edge an error. */
  strict?: boolean;
  /** Leaves out the points and lines among the data. */
  onlyPolygons?: boolean;
  /** Asks for the `point` of every match. */
  wantsPoints?: boolean;
}

/** Of several warnings on one topic, only the first reaches the user. */
export type Warn = (message: string, topic?: string) => void;

/** `plane` is the `FeatureIndex` of projected data as it is written. */
export type IndexBytes = Partial<Record<IndexType | 'plane', Uint8Array>>;

/** Refuses an index file of polygons that does not hold their outlines. */
export function checkOutdated({ name, saved }: Dataset): void {
  if (saved?.type === 'PolygonIndex')
    throw new FormatError(
      `${name}: this index of polygons is from an earlier version, and serves only a plain \`orthant contains\`; build it again`,
    );
}

export function facesOf({ name, triangles }: Dataset): Uint32Array {
  if (triangles) return triangles;
  throw new FormatError(`${name}: there are no faces in it; a mesh is PLY, OBJ, STL or glTF`);
}

/** Rows of x, y, z and perhaps more, with z multiplied. */
export function withHeightsScaled(values: Floats, width: number, scale: number): Floats {
  return scale === 1
    ? values
    : values.map((value, at) => (at % width === 2 ? value * scale : value));
}

/** The points of a dataset, with heights in the unit of x and y. */
export function isotropicPoints({ points, dimensions, frame }: Dataset): Floats {
  return dimensions === 3 && frame ? withHeightsScaled(points, 3, heightScale(frame)) : points;
}

export class Indexes {
  private readonly built = new Map<keyof IndexBytes, StoredIndex>();

  private constructor(
    readonly data: Dataset,
    readonly settings: SearchSettings,
    readonly warn: Warn,
    readonly earth: Earth | undefined,
    private readonly given: IndexBytes,
  ) {}

  static async of(
    data: Dataset,
    settings: SearchSettings,
    warn: Warn,
    shared?: IndexBytes,
  ): Promise<Indexes> {
    const { saved, shapes } = data;
    const earth =
      settings.earth === 'wgs84' ? (await import('../../wgs84/index.js')).wgs84 : undefined;
    const isStale =
      saved?.type === 'FeatureIndex' &&
      (settings.antimeridian !== undefined || (settings.onlyPolygons && !shapes?.onlyAreas));
    const given = shared ?? (saved && !isStale ? { [saved.type]: saved.bytes } : {});
    return new Indexes(data, settings, warn, earth, given);
  }

  /** The bytes of those that have been used, for another thread. */
  toBytes(): IndexBytes {
    const built = Array.from(this.built, ([name, index]) => [name, index.toBytes()] as const);
    return { ...this.given, ...Object.fromEntries(built) };
  }

  points(): KdTree | GeoIndex {
    const { data, earth } = this;
    const { dimensions, rowNumbers } = data;
    const { threads } = this.settings;
    if (data.geographic)
      return this.get('GeoIndex', rowNumbers.length, (bytes) =>
        bytes
          ? GeoIndex.fromBytes(bytes, { earth })
          : new GeoIndex(data.points, { threads, earth }),
      );
    return this.get('KdTree', rowNumbers.length, (bytes) =>
      bytes ? KdTree.fromBytes(bytes) : new KdTree(isotropicPoints(data), { dimensions, threads }),
    );
  }

  features(): FeatureIndex {
    const { data, earth } = this;
    return this.get('FeatureIndex', data.table.length, (bytes) =>
      bytes
        ? FeatureIndex.fromBytes(bytes, { earth })
        : this.indexOf(this.searched(placedGeometry(data)), data.name, data.shapes?.antimeridian),
    );
  }

  plane(): FeatureIndex {
    const { data } = this;
    const options = { geographic: false, threads: this.settings.threads };
    return this.get('plane', data.table.length, (bytes) =>
      bytes
        ? FeatureIndex.fromBytes(bytes)
        : new FeatureIndex(this.searched(writtenGeometry(data)), options),
    );
  }

  mesh(): MeshBvh {
    const indices = facesOf(this.data);
    return this.get('MeshBvh', indices.length / 3, (bytes) =>
      bytes
        ? MeshBvh.fromBytes(bytes)
        : new MeshBvh({ positions: this.data.points, indices }, { threads: this.settings.threads }),
    );
  }

  savedPolygons(): PolygonIndex | undefined {
    const bytes = this.given.PolygonIndex;
    return (
      bytes && this.get('PolygonIndex', this.data.table.length, () => PolygonIndex.fromBytes(bytes))
    );
  }

  /** An index of some shapes of the file `name`, in the system of the search. */
  indexOf(shapes: GeometryArray, name: string, usual?: AntimeridianRule): FeatureIndex {
    const { earth } = this;
    const options = { geographic: this.data.geographic, earth, threads: this.settings.threads };
    const build = (antimeridian?: AntimeridianRule): FeatureIndex =>
      new FeatureIndex(shapes, { ...options, antimeridian });
    return this.withEdgeRule(name, build, usual);
  }

  /** Gives `use` the rule for long edges. Without one, an ambiguous edge is taken as drawn, with a warning. */
  withEdgeRule<T>(name: string, use: (rule?: AntimeridianRule) => T, usual?: AntimeridianRule): T {
    const { antimeridian = usual, strict } = this.settings;
    if (antimeridian || !this.data.geographic) return use(antimeridian);
    const rule = new AsDrawn();
    const result = use(rule as unknown as AntimeridianRule);
    if (!rule.first) return result;
    const problem = `${name}: an edge from longitude ${rule.first.join(' to ')} could go either way round the globe`;
    const remedy = 'settle it with --antimeridian cross or --antimeridian literal';
    if (strict) throw new FormatError(`${problem}; ${remedy}`);
    this.warn(`${problem}, and is taken as drawn, the long way; ${remedy}`, `edges of ${name}`);
    return result;
  }

  private searched(shapes: GeometryArray): GeometryArray {
    return this.settings.onlyPolygons ? polygonsOf(shapes) : shapes;
  }

  private get<T extends StoredIndex>(
    name: keyof IndexBytes,
    size: number,
    make: (bytes: Uint8Array | undefined) => T,
  ): T {
    const index = (this.built.get(name) as T | undefined) ?? make(this.given[name]);
    if (index.size !== size)
      throw new FormatError(
        `${this.data.name}: the index has ${index.size} items, and its file lists ${size}`,
      );
    this.built.set(name, index);
    return index;
  }
}
