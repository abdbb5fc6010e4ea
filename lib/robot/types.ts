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
}

/** A joint that has a value in each configuration. */
export interface RobotJoint {
  /** Its name in the model. */
  readonly name: string;
  /** How it moves. */
  readonly type: Exclude<JointType, 'fixed'>;
  /** Its least value; -Infinity for a continuous joint. */
  readonly min: number;
  /** Its greatest value; Infinity for a continuous joint. */
  readonly max: number;
}

/** How closely a motion is checked. Give one of these at most. */
export interface MotionOptions {
  /**
   * No collision is missed, and one may be reported only where the clearance falls below this
   * length. Default: a quarter of the robot's least radius.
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
  /** How far the deepest of its spheres reaches in. */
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
