import { isList } from '../../core/base/arrays.js';
import { outOfRange, wrongType } from '../../core/base/errors.js';
import { MAX_COORDINATE, MAX_DIMENSIONS } from '../../core/base/limits.js';
import { input } from '../../core/buffers/scratch.js';
import { writePoint } from '../../core/input/query.js';
import { badCoordinate, type PointLike, wrongWidth } from '../../core/input/rows.js';
import { chordScale, noDirection, normalize } from './angle.js';
import { AxisMetric } from './axis-metric.js';
import { differences } from './differences.js';
import {
  type BuiltInProximity,
  builtIns,
  METRICS,
  readMetric,
  type TreeMetric,
} from './options.js';
import type { Proximity } from './proximity.js';

/** Checks two points and writes them to the scratch input, one after the other. Gives their length. */
function writePair(a: PointLike, b: PointLike): number {
  const dimensions = isList(a) ? Math.min(a.length, MAX_DIMENSIONS) : 0;
  writePoint(a, 'a', dimensions, MAX_COORDINATE.float64);
  writePoint(b, 'b', dimensions, MAX_COORDINATE.float64, dimensions);
  return dimensions;
}

function keyOfPair(metric: AxisMetric, dimensions: number): number {
  for (let axis = 0; axis < dimensions; axis++)
    differences[axis] = input[dimensions + axis] - input[axis];
  return metric.key(dimensions, Infinity);
}

function builtIn<T>(option: TreeMetric, methods: Proximity<T>): BuiltInProximity<T> {
  const proximity = Object.freeze({ ...methods, metric: true as const, option });
  builtIns.add(proximity);
  return proximity;
}

/** A distance that is computed as a float64 index computes it. */
function overAxes(option: TreeMetric): BuiltInProximity {
  const { metric: code, metricParameter } = readMetric(option, 'VpTree');
  const metric = new AxisMetric(METRICS[code], false, metricParameter);
  const key = (a: PointLike, b: PointLike): number => keyOfPair(metric, writePair(a, b));
  const monotonic = Object.freeze({ distance: key, from: (d: number) => d * d, to: Math.sqrt });
  return builtIn(option, {
    distance: (a, b) => metric.toDistance(key(a, b)),
    ...(metric.squared && { monotonic }),
  });
}

/** The straight-line distance. Its `monotonic` form is the square. */
export const euclidean: BuiltInProximity = overAxes('euclidean');

/** The sum of the differences along the axes. */
export const manhattan: BuiltInProximity = overAxes('manhattan');

/** The greatest difference along any axis. */
export const chebyshev: BuiltInProximity = overAxes('chebyshev');

/** The `p`th root of the sum of the `p`th powers of the differences, for `p` from 1 to Infinity. */
export function minkowski(p: number): BuiltInProximity {
  return overAxes(Object.freeze({ minkowski: p }));
}

const squares = new AxisMetric('euclidean', false, 0);
const chords = chordScale(false);

/** The angle between two vectors, from 0 to π. Neither may be zero. */
export const angular: BuiltInProximity = builtIn<PointLike>('angular', {
  distance(a, b) {
    const dimensions = writePair(a, b);
    if (!normalize(input, 0, dimensions, false)) throw noDirection('a');
    if (!normalize(input, dimensions, dimensions, false)) throw noDirection('b');
    return chords.toDistance(Math.sqrt(keyOfPair(squares, dimensions)));
  },
});

function checkSequence(value: unknown, name: string): void {
  if (typeof value !== 'string' && !isList(value))
    throw wrongType(name, 'an array or a string', value);
}

/** The number of places at which two points, or two strings of one length, differ. */
export const hamming: BuiltInProximity<ArrayLike<unknown>> = builtIn<ArrayLike<unknown>>(
  'hamming',
  {
    distance(a, b) {
      checkSequence(a, 'a');
      checkSequence(b, 'b');
      if (a.length !== b.length) throw wrongWidth('b', a.length, b.length);
      let count = 0;
      for (let i = 0; i < a.length; i++) {
        if (a[i] === b[i]) continue;
        // NaN differs from itself, which would put a point at a distance from itself.
        if (Number.isNaN(a[i])) throw badCoordinate('a', NaN, Infinity);
        if (Number.isNaN(b[i])) throw badCoordinate('b', NaN, Infinity);
        count++;
      }
      return count;
    },
  },
);

/** The squared Euclidean distance between two points with integer coordinates, with no rounding. */
export function exactSquaredDistance(a: PointLike, b: PointLike): bigint {
  const dimensions = writePair(a, b);
  const wholeAt = (at: number, name: string): bigint => {
    if (!Number.isInteger(input[at]))
      throw outOfRange(`each coordinate of ${name}`, 'an integer', input[at]);
    return BigInt(input[at]);
  };
  let sum = 0n;
  for (let axis = 0; axis < dimensions; axis++)
    sum += (wholeAt(axis, 'a') - wholeAt(dimensions + axis, 'b')) ** 2n;
  return sum;
}
