import { checkChoice, checkOptions } from '../../core/base/checks.js';
import { invariant, outOfRange, rangeError, typeError, wrongType } from '../../core/base/errors.js';
import type { Header, Kind } from '../../core/bytes/header.js';
import type { Proximity } from './proximity.js';

/** The distances that every index over points or boxes measures. */
export type Metric =
  | 'euclidean'
  | 'manhattan'
  | 'chebyshev'
  | {
      /** The exponent, from 1 to Infinity. */
      minkowski: number;
    }
  | BuiltInProximity;

/**
 * A distance of `KdTree` and `MutableKdTree`, for joint spaces and periodic boxes. The difference on
 * each axis goes the short way round its period and is multiplied by its weight. The distance is
 * Euclidean over those.
 */
export interface WeightedMetric {
  /** One for each axis. 0 leaves an axis out. Default: all 1. */
  weights?: ArrayLike<number>;
  /** One for each axis, such as `2 * Math.PI`, or `Infinity` where it does not wrap. Default: none. */
  periods?: ArrayLike<number>;
}

/** The distances of `BallTree` and `VpTree`. */
export type TreeMetric = Metric | 'angular' | 'hamming';

/** One of Orthant's own distances. As a `metric` option it runs in the kernels, as its name does. */
export interface BuiltInProximity<T = ArrayLike<number>> extends Proximity<T> {
  /** Always true. */
  readonly metric: true;
  /** The `metric` option that it stands for. */
  readonly option: TreeMetric;
}

/** Places in this list are saved, so new entries go last. */
export const METRICS = [
  'euclidean',
  'manhattan',
  'chebyshev',
  'minkowski',
  'angular',
  'hamming',
  'weighted',
] as const;
export type MetricName = (typeof METRICS)[number];

export const WEIGHTED = METRICS.indexOf('weighted');

const NAMED = METRICS.filter((name) => name !== 'minkowski' && name !== 'weighted');

/** Beyond this exponent, Minkowski and Chebyshev distances differ by less than 1e-14. */
const GREATEST_EXPONENT = 2 ** 50;

/** By identity, since a copy of one may have another `distance`. */
export const builtIns = new WeakSet<object>();

export function isCustom(metric: unknown): metric is Proximity<unknown> {
  return (
    typeof metric === 'object' && metric !== null && 'distance' in metric && !builtIns.has(metric)
  );
}

export function isWeighted(metric: unknown): metric is WeightedMetric {
  return (
    typeof metric === 'object' &&
    metric !== null &&
    ('weights' in metric || 'periods' in metric) &&
    !isCustom(metric)
  );
}

function serves(kind: Kind, name: MetricName): boolean {
  if (name === 'weighted') return kind === 'KdTree' || kind === 'MutableKdTree';
  return (name !== 'angular' && name !== 'hamming') || kind === 'BallTree' || kind === 'VpTree';
}

function readExponent(metric: object): MetricName | number {
  checkOptions(metric, ['minkowski']);
  const { minkowski: p } = metric as { minkowski?: unknown };
  if (typeof p !== 'number') throw wrongType('metric.minkowski', 'a number', p);
  if (!(p >= 1))
    throw outOfRange('metric.minkowski', '1 or more (for less, give VpTree a Proximity)', p);
  return p === 1 ? 'manhattan' : p === 2 ? 'euclidean' : p > GREATEST_EXPONENT ? 'chebyshev' : p;
}

/** The header fields for a `metric` option. */
export function readMetric(
  given: unknown,
  kind: Kind,
): { metric: number; metricParameter: number } {
  if (isCustom(given))
    throw typeError('ERR_UNSUPPORTED', `${kind} cannot use a custom metric; VpTree can`);
  if (isWeighted(given)) {
    throw rangeError(
      'ERR_UNSUPPORTED',
      `${kind} cannot use weights or periods; KdTree and MutableKdTree can`,
    );
  }
  if (typeof given === 'function')
    throw wrongType('metric', 'a name, or for VpTree an object with a distance method', given);
  const metric = builtIns.has(given as object) ? (given as BuiltInProximity).option : given;
  const choice =
    typeof metric === 'object' && metric !== null
      ? readExponent(metric)
      : checkChoice(metric ?? 'euclidean', 'metric', NAMED);
  if (typeof choice === 'number')
    return { metric: METRICS.indexOf('minkowski'), metricParameter: choice };
  if (!serves(kind, choice))
    throw rangeError(
      'ERR_UNSUPPORTED',
      `${kind} cannot use the ${choice} metric; BallTree and VpTree can`,
    );
  return { metric: METRICS.indexOf(choice), metricParameter: 0 };
}

/** The name of a header's metric. Throws a `FormatError` unless `readMetric` could have given it. */
export function validateMetric({ kind, metric = 0, metricParameter: p = 0 }: Header): MetricName {
  const name = METRICS[metric];
  const fits = name === 'weighted' ? p >= 1 && p <= 2 ** 60 : p === 0;
  invariant(
    metric < METRICS.length &&
      serves(kind, name) &&
      (name === 'minkowski' ? p > 1 && p <= GREATEST_EXPONENT : fits),
    'its metric is a known one',
  );
  return name;
}
