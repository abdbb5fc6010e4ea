import { allMatch, EXACTLY, type Tolerance } from './compare.js';

function format(json: unknown): string {
  if (Array.isArray(json)) return `[${json.join(', ')}]`;
  return typeof json === 'object' && json !== null ? `(${formatFields(json)})` : String(json);
}

function formatFields(json: object): string {
  return Object.entries(json)
    .map(([name, value]) => `${name}: ${format(value)}`)
    .join(', ');
}

/**
 * What the geometry classes share. They are immutable: each copies its arguments, and every
 * operation gives a new value.
 */
export abstract class GeometryValue {
  /** The number of axes. */
  abstract readonly dimensions: number;

  /** The name of the class. */
  abstract get [Symbol.toStringTag](): string;

  /** Plain data from which the class's `fromJSON` makes an equal value. */
  abstract toJSON(): object;

  /** @internal The numbers that tell one value of this class from another. */
  abstract numbers(): readonly number[];

  /** Whether `other` is of the same class, with the same numbers. */
  equals(other: unknown): boolean {
    return this.approxEquals(other, EXACTLY);
  }

  /** Whether `other` is of the same class, with each number within a tolerance. */
  approxEquals(other: unknown, tolerance?: Tolerance): boolean {
    const alike =
      other instanceof GeometryValue && other[Symbol.toStringTag] === this[Symbol.toStringTag];
    return allMatch(this.numbers(), alike ? other.numbers() : [], tolerance);
  }

  /** The class and its fields, such as `Ball(center: [0, 0], radius: 1)`. */
  toString(): string {
    return `${this[Symbol.toStringTag]}(${formatFields(this.toJSON())})`;
  }
}
