import type { PointLike } from '../core/input/rows.js';
import type { Isometry } from '../geometry/index.js';
import type { CollisionOptions, Contact, MotionOptions } from '../robot/index.js';

/** Where a link is wanted. */
export interface PoseGoal {
  /** The name of the link. */
  link: string;
  /** Its pose in the world, or a point for its origin if it may face any way. */
  pose: Isometry | PointLike;
}

/** Where a path may end: at a configuration, at any of a list of them, or with a link at a pose. */
export type Goal = PointLike | readonly PointLike[] | PoseGoal;

/** How near a link must come to its pose. */
export interface IkTolerance {
  /** For its origin. Default: 0.0001, which is 0.1 mm. */
  distance?: number;
  /** For its rotation, in radians. Default: 0.001. */
  angle?: number;
}

/** Options of {@link solveIk}. */
export interface IkOptions extends CollisionOptions {
  /**
   * The first guess, which solutions should be near. Joints that do not move the link keep these
   * values. Default: the robot at rest.
   */
  from?: PointLike;
  /** The most solutions to give, from 1 to 1000. Default: 1. */
  solutions?: number;
  /** How near the link must come. One number stands for both the distance and the angle. */
  tolerance?: number | IkTolerance;
  /** A whole number that chooses the other guesses. Default: 0. */
  seed?: number;
}

/** Options of {@link shortenPath}. */
export interface ShortenOptions extends MotionOptions {
  /** The milliseconds after which to stop, with the best path so far if there is one. Default: none. */
  timeout?: number;
  /** A whole number that chooses the samples. Default: 0. */
  seed?: number;
}

/** Options of {@link planPath}. */
export interface PlanOptions extends ShortenOptions {
  /** Whether to shorten the path that is found. Default: true. */
  shorten?: boolean;
  /** How many configurations to try before giving up. Default: 2,000,000. */
  maxSamples?: number;
}

/** A path, and its length. */
export interface FoundPath {
  /** Configurations, from the start to a goal, that are joined by straight lines in joint space. */
  path: number[][];
  /** The sum of the Euclidean lengths of those lines. */
  length: number;
  /** Only a {@link NoPath} has one. */
  reason?: undefined;
  /** Only a {@link NoPath} has them. */
  contacts?: undefined;
}

/** Why there is no path. */
export interface NoPath {
  /** There is none. */
  path: undefined;
  /** Only a {@link FoundPath} has one. */
  length?: undefined;
  /**
   * `start` or `goal`: that end collides, or lies beyond a joint's limits. `unreachable`: no
   * configuration puts the link at the pose. `limit`: `maxSamples` or `timeout` ended the search.
   */
  reason: 'start' | 'goal' | 'unreachable' | 'limit';
  /** For `start` and `goal`, what that end touches. It is empty if only a limit is at fault. */
  contacts?: Contact[];
}

/** What {@link planPath} gives. */
export type Plan = FoundPath | NoPath;
