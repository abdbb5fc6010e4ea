// The first section of an index file, which says what the others are.
import type { Crs } from '../../io/crs/index.js';
import type { RowLayout } from '../../io/packed-rows.js';
import { SCALAR_BYTES } from '../../io/records.js';
import { isObject } from '../../io/text/json.js';
import { INDEX_TYPES, type IndexType, type Shapes, type Summary } from '../../pipeline/dataset.js';
import { type DataType, isFixed } from '../../table/index.js';

export const VERSION = 2;

/** Each page has sections for each column in turn, and its own list of their types. */
export interface ColumnLayout {
  kind: 'columns';
  types: DataType[];
  pageTypes: DataType[][];
}

export interface Manifest {
  index: IndexType;
  summary: Summary;
  precision: 'float32' | 'float64';
  layout: RowLayout | ColumnLayout;
  /** How many rows each page has. */
  pages: number[];
  frame?: Crs;
  crs?: Crs;
  /** Whether these follow the rows. Only version 1 has `heights`, and only later ones the others. */
  heights?: boolean;
  fileRows?: boolean;
  kept?: boolean;
  /** How many sections hold the geometry as it is searched, and as it is written. */
  shapes?: Omit<Shapes, 'geometry'> & { sections: number };
  written?: { sections: number };
}

const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;

function isType(type: DataType): boolean {
  const { name, unit = 'ms', scale = 0 } = type;
  const isKnown =
    isFixed(type) || ['string', 'text', 'binary', 'bigdecimal', 'json'].includes(name);
  return (
    isKnown &&
    ['ms', 'us', 'ns'].includes(unit) &&
    Number.isInteger(scale) &&
    Math.abs(scale) < 1000
  );
}

function isLayout(layout: Manifest['layout'], columns: number, pages: number): boolean {
  if (layout.kind === 'columns') {
    const fit = (types: DataType[]): boolean => types.length === columns && types.every(isType);
    return fit(layout.types) && layout.pageTypes.length === pages && layout.pageTypes.every(fit);
  }
  if (layout.kind !== 'records') return ['cells', 'json'].includes(layout.kind);
  const { stride, fields } = layout;
  const fits = (field: unknown): boolean =>
    isObject(field) &&
    isCount(field.offset) &&
    field.offset + SCALAR_BYTES[field.type as 'int8'] <= stride;
  return isCount(stride) && fields.length === columns && fields.every(fits);
}

/** Nothing, if it is not sound. */
export function parseManifest(text: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(text) as Manifest;
    const { index, summary, precision, layout, pages, frame, crs, shapes, written } = manifest;
    const sound =
      INDEX_TYPES.includes(index) &&
      ['float32', 'float64'].includes(precision) &&
      (summary.dimensions === 2 || (summary.dimensions === 3 && !summary.geographic)) &&
      summary.columns.every((name) => typeof name === 'string') &&
      isLayout(layout, summary.columns.length, pages.length) &&
      pages.every(isCount) &&
      [frame, crs].every((system) => system === undefined || typeof system.name === 'string') &&
      (shapes ? isCount(shapes.sections) : index !== 'FeatureIndex') &&
      (!written || isCount(written.sections));
    return sound ? manifest : undefined;
  } catch {
    return undefined;
  }
}
