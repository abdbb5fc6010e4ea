// What a robot is made from, whether by its model or by `withAttached`.

import { type Backend, selectBackend } from '../core/backend/backend.js';
import { checkCallback, checkChoice, checkFlag, checkOptions } from '../core/base/checks.js';
import { input } from '../core/buffers/scratch.js';
import { robotFallback } from './fallback/kernels.js';
import type { RobotModel } from './model.js';
import { hasSolids, heldPairs, type LinkPair, modelPairs, type RatedPair } from './pairs.js';
import { shapeTableOf } from './shape-table.js';
import { type Link, type Skeleton, skeletonOf } from './skeleton.js';
import type { IgnoredPair, RobotJoint, SphereRobotOptions } from './types.js';

const OPTIONS = ['joints', 'rest', 'base', 'precision', 'backend', 'exact', 'onWarning'];

/** How many configurations a pair must touch in, to count as touching always. */
const SAMPLES = 512;

interface Settings {
  readonly precision: 'float32' | 'float64';
  readonly backend: Backend;
  readonly wantsExact: boolean;
  readonly warn: (message: string) => void;
}

function emitWarning(message: string): void {
  if (typeof process === 'object' && 'emitWarning' in process)
    process.emitWarning(message, 'OrthantWarning');
  else console.warn(message);
}

/** Writes configurations within the limits to the scratch input, the same ones every time. */
function sampler(joints: readonly RobotJoint[]): () => void {
  let state = 1;
  return () =>
    joints.forEach(({ min, max }, at) => {
      // The minimal standard generator of Park and Miller.
      state = (state * 48271) % 2147483647;
      // Files write limits such as 1e16 for none.
      const [low, high] = max - min < 1e6 ? [min, max] : [-Math.PI, Math.PI];
      input[at] = low + (high - low) * (state / 2147483647);
    });
}

export class Assembly {
  /** Whether shapes decide, and the spheres only filter. */
  readonly exact: boolean;
  /** Whatever decides, as a `SHAPE_TABLE`. */
  readonly shapes: Uint8Array;
  readonly pairs: readonly LinkPair[];
  readonly ignored: readonly IgnoredPair[];

  private constructor(
    readonly skeleton: Skeleton,
    private readonly settings: Settings,
    rated: readonly RatedPair[],
    earlier?: Assembly,
  ) {
    this.exact = settings.wantsExact && hasSolids(skeleton);
    this.shapes = shapeTableOf(skeleton, this.exact);
    const pairs = [...(earlier?.pairs ?? [])];
    const ignored = [...(earlier?.ignored ?? [])];
    const always = new Set(this.alwaysTouching(rated.filter(({ reason }) => !reason)));
    for (const own of rated) {
      const [a, b] = own.pair.map((link) => skeleton.links[link].name);
      const reason = always.has(own) && own.mayAlwaysTouch ? 'always' : own.reason;
      if (reason) ignored.push({ links: [a, b], reason });
      else pairs.push(own.pair);
      if (reason || !always.has(own)) continue;
      const remedy = earlier
        ? 'move what is held'
        : "if they are meant to, add the pair to the SRDF or to the model's disabledPairs";
      settings.warn(
        `the ${this.exact ? 'shapes' : 'spheres'} of "${a}" and "${b}" touch in all of ${SAMPLES} ` +
          `sampled configurations, so the robot always collides; ${remedy}`,
      );
    }
    this.pairs = pairs;
    this.ignored = ignored;
  }

  static of(model: RobotModel, options: SphereRobotOptions = {}): Assembly {
    checkOptions(options, OPTIONS);
    const { precision = 'float32' } = options;
    const settings = {
      precision: checkChoice(precision, 'precision', ['float32', 'float64']),
      backend: selectBackend(options.backend),
      wantsExact: checkFlag(options.exact, 'exact', true),
      warn: checkCallback(options.onWarning, 'onWarning') ?? emitWarning,
    };
    const skeleton = skeletonOf(model, options);
    return new Assembly(skeleton, settings, modelPairs(skeleton, model));
  }

  get precision(): 'float32' | 'float64' {
    return this.settings.precision;
  }

  get backend(): Backend {
    return this.settings.backend;
  }

  holding(held: Link): Assembly {
    const larger = { ...this.skeleton, links: [...this.skeleton.links, held] };
    return new Assembly(larger, this.settings, heldPairs(larger, this.pairs), this);
  }

  private alwaysTouching(candidates: readonly RatedPair[]): readonly RatedPair[] {
    const kernel = this.backend.kernel(robotFallback);
    const writeSample = sampler(this.skeleton.joints);
    for (let sample = 0; sample < SAMPLES && candidates.length > 0; sample++) {
      const flags = new Uint8Array(candidates.length);
      writeSample();
      kernel.touchingPairs(
        this.shapes,
        Uint32Array.from(candidates.flatMap(({ pair }) => pair)),
        flags,
      );
      candidates = candidates.filter((_, at) => flags[at]);
    }
    return candidates;
  }
}
