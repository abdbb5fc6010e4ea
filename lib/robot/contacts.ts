import { type Coordinates, type Floats, isFloat32 } from '../core/base/arrays.js';
import { input } from '../core/buffers/scratch.js';
import { Point } from '../geometry/index.js';
import type { Assembly } from './assembly.js';
import { areWithin, obstaclesFallback, robotFallback } from './fallback/kernels.js';
import { allows, paddingOf, type Rules } from './rules.js';
import { type PackedWorld, sceneOf } from './scene.js';
import type { Contact } from './types.js';

/** A posed robot, whose contacts are found by the very tests that kernels make. */
export class ContactSearch {
  private readonly radii: Float64Array;
  private readonly spheresOf: number[][];
  private readonly round: (value: number) => number;

  constructor(
    private readonly assembly: Assembly,
    private readonly q: Coordinates,
    private readonly centers: Floats,
  ) {
    const { links } = assembly.skeleton;
    this.radii = Float64Array.from(
      links.flatMap(({ spheres }) => spheres),
      ({ radius }) => radius,
    );
    let count = 0;
    this.spheresOf = links.map(({ spheres }) => spheres.map(() => count++));
    this.round = isFloat32(centers) ? Math.fround : (value) => value;
  }

  /** Deepest first. */
  all(world: PackedWorld, rules: Rules): Contact[] {
    return [...this.withItself(), ...this.withWorld(world, rules)].sort(
      (a, b) => b.depth - a.depth,
    );
  }

  private withItself(): Contact[] {
    const { assembly, centers, radii, spheresOf, round } = this;
    const { skeleton, pairs, shapes, backend } = assembly;
    const flags = this.askShapes(pairs, (numbers, out) =>
      backend.kernel(robotFallback).touchingPairs(shapes, numbers, out),
    );
    const centerOf = (sphere: number): Floats => centers.subarray(3 * sphere, 3 * sphere + 3);
    const overlap = (one: number, other: number): number[] =>
      areWithin(centers, one, other, round(round(radii[one]) + round(radii[other])), round)
        ? [radii[one] + radii[other] - Point.distance(centerOf(one), centerOf(other))]
        : [];
    return pairs.flatMap(([a, b], at) => {
      if (flags?.[at] === 0) return [];
      const depths = spheresOf[a].flatMap((one) =>
        spheresOf[b].flatMap((other) => overlap(one, other)),
      );
      const [link, otherLink] = [skeleton.links[a].name, skeleton.links[b].name];
      return flags || depths.length > 0 ? [{ link, otherLink, depth: deepest(depths) }] : [];
    });
  }

  private withWorld({ parts, scene, blocks }: PackedWorld, rules: Rules): Contact[] {
    const { skeleton, shapes, backend } = this.assembly;
    const padding = paddingOf(rules);
    const radii = this.radii.map((radius) => radius + this.round(padding));
    const [gaps, ways] = [1, 3].map((width) => new Float64Array(width * radii.length));
    return parts.flatMap((part, number) => {
      void backend
        .kernel(obstaclesFallback)
        .clearanceBatch(sceneOf([part]), blocks, this.centers, radii, 0, 0, gaps, ways, 1, false);
      const flags = this.askShapes(
        skeleton.links.map((_, link) => [link, number]),
        (numbers, out) =>
          backend.kernel(robotFallback).touchingParts(shapes, scene, blocks, padding, numbers, out),
      );
      return skeleton.links.flatMap(({ name }, link) => {
        const depths = this.spheresOf[link].flatMap((at) => (gaps[at] <= 0 ? [-gaps[at]] : []));
        const touches = (flags ? flags[link] : depths.length) > 0 && !allows(rules, link, number);
        return touches ? [{ link: name, obstacle: part.number, depth: deepest(depths) }] : [];
      });
    });
  }

  /** A flag for each pair, or nothing if the spheres decide. */
  private askShapes(
    pairs: readonly (readonly number[])[],
    ask: (numbers: Uint32Array, flags: Uint8Array) => void,
  ): Uint8Array | undefined {
    if (!this.assembly.exact) return undefined;
    const flags = new Uint8Array(pairs.length);
    input.set(this.q);
    ask(Uint32Array.from(pairs.flat()), flags);
    return flags;
  }
}

function deepest(depths: readonly number[]): number {
  return depths.reduce((a, b) => Math.max(a, b), 0);
}
