import { type Floats, isFloat32, isList } from '../../core/base/arrays.js';
import { checkOptions } from '../../core/base/checks.js';
import { invariant, outOfRange, wrongType } from '../../core/base/errors.js';
import type { Header } from '../../core/bytes/header.js';
import { CACHE_LINE, floatsFor, type Sections } from '../../core/bytes/sections.js';
import { wrongWidth } from '../../core/input/rows.js';
import { AxisMetric, metricOf } from './axis-metric.js';
import { differences, farthest } from './differences.js';
import { WEIGHTED, type WeightedMetric } from './options.js';

/** Weights and periods stay within this of 1, so that no product overflows a float32. */
const GREATEST = 1e17;

/** The numbers of one axis in the table. The last two are 0 for an axis that does not wrap. */
const [WEIGHT, PERIOD, FREQUENCY, COLUMNS] = [0, 1, 2, 3];

/** A header, with the table that a block of the weighted metric ends in. */
export interface MetricHeader extends Header {
  readonly axisTable?: Floats;
}

function readList(
  given: unknown,
  name: string,
  least: number,
  more?: number,
): number[] | undefined {
  if (given === undefined) return undefined;
  if (!isList(given)) throw wrongType(name, 'an array with a number for each axis', given);
  return Array.from(given, (value, axis) => {
    if (typeof value !== 'number') throw wrongType(`${name}[${axis}]`, 'a number', value);
    if ((value >= least && value <= GREATEST) || value === more) return value;
    const range = `from ${least} to 1e17${more ? ', or Infinity for none' : ''}`;
    throw outOfRange(`${name}[${axis}]`, range, value);
  });
}

/**
 * Gives a header the weighted metric. Weights are stored over a power of two, the `metricParameter`,
 * that brings them all to 1 or less. That changes no digit, and keeps every key finite.
 */
export function weigh(header: Header, metric: WeightedMetric): MetricHeader {
  checkOptions(metric, ['weights', 'periods']);
  const weights = readList(metric.weights, 'metric.weights', 0);
  const periods = readList(metric.periods, 'metric.periods', 1 / GREATEST, Infinity);
  if (weights === undefined && periods === undefined) return header;
  const { dimensions, precision } = header;
  for (const [name, list] of Object.entries({ weights, periods }))
    if (list && list.length !== dimensions)
      throw wrongWidth(`metric.${name}`, dimensions, list.length);
  let unit = 1;
  for (const weight of weights ?? []) while (unit < weight) unit *= 2;
  const axisTable = new (floatsFor(precision))(COLUMNS * dimensions);
  for (let axis = 0, at = 0; axis < dimensions; axis++, at += COLUMNS) {
    axisTable[at + WEIGHT] = (weights?.[axis] ?? 1) / unit;
    if (periods === undefined || periods[axis] === Infinity) continue;
    axisTable[at + PERIOD] = periods[axis];
    axisTable[at + FREQUENCY] = 1 / axisTable[at + PERIOD];
  }
  return { ...header, metric: WEIGHTED, metricParameter: unit, axisTable };
}

/** A layout calls this last, since native kernels find the table from the end of the block. */
export function takeAxisTable(header: Header, sections: Sections): Floats {
  const length = header.metric === WEIGHTED ? COLUMNS * header.dimensions : 0;
  return sections.take(floatsFor(header.precision), length);
}

export function validateAxisTable(table: Floats, bytes: Uint8Array): void {
  if (table.length === 0) return;
  const after = bytes.byteOffset + bytes.length - table.byteOffset - table.byteLength;
  invariant(after < CACHE_LINE && bytes.length % CACHE_LINE === 0, 'it ends in its weights');
  const round = isFloat32(table) ? Math.fround : Number;
  for (let at = 0; at < table.length; at += COLUMNS) {
    const [weight, period, frequency] = table.subarray(at);
    const wraps = period >= round(1 / GREATEST) && period <= round(GREATEST);
    invariant(
      weight >= 0 && weight <= 1 && (wraps || period === 0),
      'its weights and periods are within their limits',
    );
    invariant(frequency === (wraps ? round(1 / period) : 0), 'each period has its inverse');
  }
}

/** It is 1 on every axis of an empty table. */
export function weightOf(table: Floats, axis: number): number {
  return table.length === 0 ? 1 : table[COLUMNS * axis + WEIGHT];
}

/** 0 stands for none. */
export function periodsOf(table: Floats): number[] {
  return Array.from(table).filter((_, at) => at % COLUMNS === PERIOD);
}

/**
 * Euclidean distance with a weight and a period for each axis, twin of
 * native/search/metrics/weighted.hpp.
 *
 * The length of a difference loses the nearest whole number of turns, so points may lie in any turn.
 * That number never falls as the length grows, even after rounding. The two ends of a range of
 * lengths therefore bound all between them exactly.
 */
class Weighted extends AxisMetric {
  constructor(
    single: boolean,
    private readonly unit: number,
    private readonly table: Floats,
  ) {
    super('weighted', single, 0);
  }

  override key(count: number, limit: number): number {
    return this.sum(count, limit, differences);
  }

  override leastKey(count: number, limit: number): number {
    return this.sum(count, limit, farthest);
  }

  override toDistance(key: number): number {
    return this.round(Math.sqrt(key)) * this.unit;
  }

  override toKey(distance: number): number {
    return (distance / this.unit) * (distance / this.unit);
  }

  private sum(count: number, limit: number, highs: Float64Array): number {
    const { table } = this;
    let key = 0;
    for (let axis = 0, at = 0; axis < count && key <= limit; axis++, at += COLUMNS) {
      let length = Math.abs(this.round(differences[axis]));
      if (length === Infinity) return length;
      if (table[at + PERIOD] !== 0)
        length = this.leastLength(length, Math.abs(this.round(highs[axis])), at);
      key = this.addSquare(key, length * table[at + WEIGHT]);
    }
    return key;
  }

  private turnsIn(length: number, at: number): number {
    return Math.floor(this.round(this.round(length * this.table[at + FREQUENCY]) + 0.5));
  }

  private leastLength(low: number, high: number, at: number): number {
    const period = this.table[at + PERIOD];
    const first = this.turnsIn(low, at);
    const last = this.turnsIn(high, at);
    const past = Math.max(this.round(low - this.round(first * period)), 0);
    const before = Math.max(this.round(this.round(last * period) - high), 0);
    if (first === last) return Math.min(low, Math.max(past, before));
    return last - first === 1 ? Math.min(low, past, before) : 0;
  }
}

/** `metricOf` for the k-d trees, which alone take weights and periods. */
export function kdMetricOf(header: Header, table: Floats): AxisMetric {
  const plain = metricOf(header);
  return table.length === 0
    ? plain
    : new Weighted(plain.single, header.metricParameter ?? 1, table);
}
