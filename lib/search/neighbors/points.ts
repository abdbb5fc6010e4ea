import type { Backend } from '../../core/backend/backend.js';
import { isList } from '../../core/base/arrays.js';
import type { Header, Kind } from '../../core/bytes/header.js';
import {
  checkCoordinates,
  checkDimensions,
  checkIntegers,
  choosePrecision,
  type CoordinateOptions,
  type Flat,
  flatten,
  shapeOf,
} from '../../core/input/rows.js';
import { BUILD_OPTIONS } from '../../core/stored/build.js';
import { isWeighted, readMetric } from '../metrics/options.js';
import { type MetricHeader, weigh } from '../metrics/weighted.js';

export const POINT_INDEX_OPTIONS = [
  ...BUILD_OPTIONS,
  'dimensions',
  'precision',
  'metric',
  'values',
];

/** The header of an index with a metric, at no cost in memory. A box has two numbers `perAxis`. */
export function headerFor(
  kind: Kind,
  data: unknown,
  options: (CoordinateOptions & { metric?: unknown }) | undefined,
  name = 'data',
  perAxis = 1,
): Header {
  const metric = readMetric(options?.metric, kind);
  const { count, width } = shapeOf(data, name, checkDimensions(options?.dimensions), perAxis);
  return {
    kind,
    size: count,
    dimensions: Math.max(width / perAxis, 1),
    dimensionless: width === 0,
    precision: choosePrecision(data, options?.precision, true),
    ...metric,
  };
}

/** `headerFor` a k-d tree, whose metric may have weights and periods. Those tell the dimension too. */
export function kdHeaderFor(
  kind: Kind,
  data: unknown,
  options: (CoordinateOptions & { metric?: unknown }) | undefined,
): MetricHeader {
  const metric = options?.metric;
  if (!isWeighted(metric)) return headerFor(kind, data, options);
  const list = metric.weights ?? metric.periods;
  const told = isList(list) && !(isList(data) && isList(data[0])) ? list.length : undefined;
  const dimensions = options?.dimensions ?? (told || undefined);
  const header = headerFor(kind, data, { dimensions, precision: options?.precision });
  return weigh(header, metric);
}

/** Checks points that an index with this header is to store. */
export function flattenPoints(data: unknown, name: string, header: Header, backend: Backend): Flat {
  const flat = flatten(data, name, header.dimensionless ? undefined : header.dimensions);
  checkCoordinates(flat, name, header.precision, backend);
  if (header.precision === 'int32') checkIntegers(flat, name);
  return flat;
}
