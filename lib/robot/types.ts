import type { BackendName } from '../core/backend/backend.js';
import type { BatchOptions } from '../core/scheduling/batch.js';
import type { Aabb, Ball, Capsule, Cuboid, Cylinder, Isometry } from '../geometry/index.js';
import type { Capt, VoxelTable } from '../indexes/collision/index.js';
import type { MeshBvh } from '../indexes/mesh/index.js';
import type { JointType } from './model.js';

/** Options of a {@link SphereRobot}. */
export interface SphereRobotOptions {
  /** The names of the joints that a configuration sets, in its order. Default: all that can be set. */
  joints?: readonly string[];
  /** The value of each joint at rest, by name. Those not in `joints` stay there. Default: 0. */
  rest?: Readonly<Record<string, number>>;
  /** Where the root link stands in the world. Default: at the origin. */
  base?: Isometry;
  /** What the kinematics are computed in. Default: `float32`. */
  precision?: 'float32' | 'float64';
  /** Forces a backend. */
  backend?: BackendName;
  /** Whether the links' shapes decide, or the spheres that cover them. Default: true. */
  exact?: boolean;
  /** Hears of a pair of links that is tested but always collides. Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

/** Two links that are not tested against each other. */
export interface IgnoredPair {
  /** Their names, in the order of the model. */
  readonly links: readonly [string, string];
  /**
   * `disabled`: the model lists them. `welded`: no joint of a configuration moves one against the
   * other. `adjacent`: one joint joins them. `always`: they touch in every sampled configuration.
   * `rest`: they touch at rest, in a model of spheres alone. `held`: one holds the other, as a finger does.
   */
  readonly reason: 'disabled' | 'welded' | 'adjacent' | 'always' | 'rest' | 'held';
}

/** A link and an obstacle that may touch. */
export interface AllowedContact {
  /** The name of a link, or of something that is held. */
  link: string;
  /** The place of the obstacle in the list of `Obstacles`; 0 for a cloud alone. */
  obstacle: number;
}

/** What counts as a collision with the world. Neither option affects the robot's own links. */
export interface CollisionOptions {
  /** The robot collides where it comes this near to an obstacle. Default: 0. */
  padding?: number;
  /** The contacts that are no collision. Default: none. */
  allow?: readonly AllowedContact[];
}

/** Options of `touchesPoints`. */
export interface TouchOptions extends BatchOptions<Uint8Array> {
  /** A point this near to the robot counts as touching it. Default: 0. */
  padding?: number;
}

/** A shape that a link can hold. */
export type LinkSolid = Ball | Capsule | Cuboid | Cylinder | Aabb | MeshBvh;

/** A held shape that is moved from where its own coordinates put it. */
export interface HeldShape {
  /** The shape. */
  shape: LinkSolid;
  /** Takes its coordinates to those of the link. Default: none. */
  pose?: Isometry;
}

/** Options of `withAttached`. */
export interface AttachOptions {
  /** What `contacts`, `allow` and `ignoredPairs` call it. Default: the name of the link. */
  name?: string;
}

/** A joint that has a value in each configuration. */
export interface RobotJoint {
  /** Its name in the model. */
  readonly name: string;
  /** How it moves. */
  readonly type: Exclude<JointType, 'fixed'>;
  /** Its least value; -Infinity if it has none. */
  readonly min: number;
  /** Its greatest value; Infinity if it has none. */
  readonly max: number;
}

/** How closely a motion is checked. Give one of `margin` and `step` at most. */
export interface MotionOptions extends CollisionOptions {
  /**
   * No collision is missed, and one may be reported only where the clearance falls below this
   * length. Default: a quarter of the robot's least radius, and at most 0.001 if its shapes decide.
   */
  margin?: number;
  /**
   * Tests both ends and evenly spaced configurations at most this far apart, by Euclidean distance
   * in joint space, and nothing between them.
   */
  step?: number;
}

/** A link that touches another link or an obstacle. */
export interface Contact {
  /** The name of the link. */
  link: string;
  /** The name of the link that it touches, which comes later in the model. */
  otherLink?: string;
  /** The place of the obstacle that it touches in the list of `Obstacles`; 0 for a cloud alone. */
  obstacle?: number;
  /** How far the deepest of its spheres reaches in, padding included. Its shapes reach less far. */
  depth: number;
}

/** Something in 3-D that spheres can touch. */
export type Obstacle = Capt | VoxelTable | Ball | Capsule | Cuboid | Cylinder | Aabb | MeshBvh;

/** An obstacle that is moved from where its own coordinates put it. */
export interface PlacedObstacle {
  /** The obstacle. One that is placed many times is stored once. */
  shape: Obstacle;
  /** Takes its coordinates to those of the world. Default: none. */
  pose?: Isometry;
}

/** Options of {@link Obstacles}. */
export interface ObstaclesOptions {
  /** Forces a backend for its own queries. A robot searches it with the robot's. */
  backend?: BackendName;
}

/** How far spheres are from the nearest obstacle. */
export interface Clearances {
  /** For each sphere, the gap to its surface: negative for an overlap, and Infinity for none found. */
  distances: Float64Array;
  /** For each sphere, the x, y and z of the unit vector in which the gap grows; zeros if there is none. */
  directions: Float64Array;
}

/** Options of `Obstacles.clearanceBatch`. */
export interface ClearanceOptions extends BatchOptions<Partial<Clearances>> {
  /** A greater clearance is given as Infinity, which is faster. Default: Infinity. */
  maxDistance?: number;
}
