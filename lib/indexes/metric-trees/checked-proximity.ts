import { checkCallback, checkFlag } from '../../core/base/checks.js';
import { rangeError, wrongType } from '../../core/base/errors.js';
import type { Proximity } from '../../search/metrics/proximity.js';

function checkMethod(owner: unknown, ownerName: string, name: string): void {
  const method = (owner as Record<string, unknown> | null)?.[name];
  if (typeof method !== 'function') throw wrongType(`${ownerName}.${name}`, 'a function', method);
}

function checked(value: unknown, name: string): number {
  if (typeof value !== 'number') throw wrongType(`the result of metric.${name}`, 'a number', value);
  if (Number.isNaN(value)) throw rangeError('ERR_NON_FINITE', `metric.${name} returned NaN`);
  return value;
}

/** The caller's `Proximity`, with every result checked. A key is its monotonic form, if it has one. */
export class CheckedProximity<T> {
  readonly isMetric: boolean;
  readonly hasLowerBound: boolean;
  private readonly monotonic: Proximity<T>['monotonic'];

  constructor(private readonly proximity: Proximity<T>) {
    checkMethod(proximity, 'metric', 'distance');
    this.isMetric = checkFlag(proximity.metric, 'metric.metric', false);
    const { lowerBound } = proximity as { lowerBound?: unknown };
    this.hasLowerBound = checkCallback(lowerBound, 'metric.lowerBound') !== undefined;
    this.monotonic = proximity.monotonic;
    for (const name of this.monotonic === undefined ? [] : ['distance', 'from', 'to'])
      checkMethod(this.monotonic, 'metric.monotonic', name);
  }

  key(a: T, b: T): number {
    return this.monotonic === undefined
      ? checked(this.proximity.distance(a, b), 'distance')
      : checked(this.monotonic.distance(a, b), 'monotonic.distance');
  }

  toDistance(key: number): number {
    return this.monotonic === undefined ? key : checked(this.monotonic.to(key), 'monotonic.to');
  }

  toKey(distance: number): number {
    return this.monotonic === undefined || distance === Infinity
      ? distance
      : checked(this.monotonic.from(distance), 'monotonic.from');
  }

  distance(a: T, b: T): number {
    return this.toDistance(this.key(a, b));
  }

  lowerBound(a: T, b: T): number {
    return checked(this.proximity.lowerBound?.(a, b), 'lowerBound');
  }
}
