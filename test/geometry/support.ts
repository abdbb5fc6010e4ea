import fc from 'fast-check';
import { Ball, Capsule, Cuboid, Cylinder, Isometry, Rotation, Segment, Triangle } from 'orthant';
import { expect } from 'vitest';
import { seededRandom } from '../support/random.js';

export function expectNear(actual, expected, tolerance = 1e-9) {
  const [got, wanted] = [[actual].flat(), [expected].flat()];
  expect(got).toHaveLength(wanted.length);
  if (!got.every((value, at) => Math.abs(value - wanted[at]) <= tolerance))
    expect(got).toEqual(wanted);
}

/** Seeded random geometry of one dimension. */
class Sampler {
  constructor(seed, dimensions) {
    this.random = seededRandom(seed);
    this.dimensions = dimensions;
  }

  point(reach = 2) {
    return Array.from({ length: this.dimensions }, () => reach * (2 * this.random() - 1));
  }

  rotation() {
    const angle = 7 * this.random();
    return this.dimensions === 2
      ? Rotation.fromAngle(angle)
      : Rotation.fromAxisAngle(this.point(), angle);
  }

  pose() {
    return new Isometry(this.point(), this.rotation());
  }

  shape(Type) {
    const size = () => 0.3 + this.random();
    if (Type === Ball) return new Ball(this.point(1), size());
    if (Type === Capsule || Type === Cylinder) return new Type(this.point(), this.point(), size());
    if (Type === Segment) return new Segment(this.point(), this.point());
    if (Type === Triangle) return new Triangle(this.point(), this.point(), this.point());
    const turns = [2, 3].includes(this.dimensions) && this.random() < 0.5;
    return new Cuboid(this.point().map(size), this.point(1), turns ? this.rotation() : undefined);
  }
}

/** Checks a property on many samplers. */
export function forSamples(dimensions, check, numRuns?) {
  fc.assert(
    fc.property(fc.noShrink(fc.integer()), (seed) => void check(new Sampler(seed, dimensions))),
    numRuns && { numRuns },
  );
}
