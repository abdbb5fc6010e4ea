import type { BackendInfo } from '../core/backend/backend.js';
import type { Floats } from '../core/base/arrays.js';
import { checkOptions, refuseOptions, trailingOptions } from '../core/base/checks.js';
import { rangeError, wrongType } from '../core/base/errors.js';
import { input } from '../core/buffers/scratch.js';
import { writePoint } from '../core/input/query.js';
import type { PointLike, Rows } from '../core/input/rows.js';
import {
  type AsyncOptions,
  type BatchOptions,
  runBatch,
  runBatchAsync,
} from '../core/scheduling/batch.js';
import type { Isometry } from '../geometry/index.js';
import type { Capt, VoxelTable } from '../indexes/collision/index.js';
import { Assembly } from './assembly.js';
import { checkMotion, RobotBatches, tooLong } from './batches.js';
import { Checker } from './checker.js';
import { ContactSearch } from './contacts.js';
import { robotFallback } from './fallback/kernels.js';
import { framePose } from './frames.js';
import { jacobianOf } from './jacobian.js';
import { COLLIDES, type RobotKernel, TOO_LONG } from './kernel.js';
import { readHeld } from './link-shapes.js';
import type { LinkSphere, RobotModel } from './model.js';
import { type Obstacles, worldFrom } from './obstacles.js';
import { rulesOf } from './rules.js';
import { type Link, placeBody } from './skeleton.js';
import { tableOf } from './table.js';
import { lookUp, MAX_MAGNITUDE } from './tree.js';
import type {
  AttachOptions,
  CollisionOptions,
  Contact,
  HeldShape,
  IgnoredPair,
  LinkSolid,
  MotionOptions,
  RobotJoint,
  SphereRobotOptions,
  TouchOptions,
} from './types.js';

/** What a robot can collide with, besides itself. */
export type RobotWorld = Obstacles | Capt | VoxelTable;

const BATCH_OPTIONS = ['threads', 'out'];
const COLLISION_OPTIONS = ['padding', 'allow'];
const COLLISION_BATCH_OPTIONS = [...COLLISION_OPTIONS, ...BATCH_OPTIONS];
const MOTION_OPTIONS = ['margin', 'step', ...COLLISION_OPTIONS];
const MOTION_BATCH_OPTIONS = [...MOTION_OPTIONS, ...BATCH_OPTIONS];
const TOUCH_OPTIONS = ['padding', ...BATCH_OPTIONS];

/** The greatest default margin where shapes decide: a millimetre, in the metres of URDF. */
const EXACT_MARGIN = 0.001;

/**
 * A robot's kinematics, and whether it touches itself or a world. Spheres cover its links and rule
 * out most contacts; where they touch, the links' own shapes decide, if the model has them.
 *
 * A configuration has a value for each of `joints`, whose limits are not enforced. Batches and
 * motions take a configuration in each SIMD lane. A link's spheres are placed only when a bound
 * around them meets something, so a check costs more the nearer the robot is to a collision.
 */
export class SphereRobot {
  /** The joints that a configuration sets, in its order. */
  readonly joints: readonly RobotJoint[];
  /** The radius of each sphere, in the order of the model. Changing these changes nothing. */
  readonly radii: Float64Array;
  /** The pairs of links that are not tested against each other, and why. */
  readonly ignoredPairs: readonly IgnoredPair[];

  /** @internal */
  readonly assembly: Assembly;

  private readonly width: number;
  private readonly kernel: RobotKernel;
  private readonly table: Uint8Array;
  private readonly batches: RobotBatches;
  /** A link, and then whatever it holds without a name of its own. */
  private readonly linksByName = new Map<string, number[]>();
  private readonly defaultMargin: number;

  /** Keeps a copy of the model, which `readUrdf` of `orthant/io` gives for a file. */
  constructor(model: RobotModel, options?: SphereRobotOptions);
  /** @internal */
  constructor(assembly: Assembly);
  constructor(source: RobotModel | Assembly, options?: SphereRobotOptions) {
    this.assembly = source instanceof Assembly ? source : Assembly.of(source, options);
    const { skeleton, pairs, ignored, exact, shapes, precision, backend } = this.assembly;
    const { joints, links } = skeleton;
    // Not frozen, which would slow `map` in a planner's inner loop.
    this.joints = [...joints];
    this.width = joints.length;
    this.radii = Float64Array.from(
      links.flatMap(({ spheres }) => spheres),
      ({ radius }) => radius,
    );
    this.kernel = backend.kernel(robotFallback);
    this.ignoredPairs = [...ignored];
    this.table = tableOf(skeleton, pairs, precision === 'float32', exact ? shapes : undefined);
    const margin = this.radii.reduce((a, b) => Math.min(a, b), Infinity) / 4;
    this.defaultMargin = exact ? Math.min(margin, EXACT_MARGIN) : margin;
    const { linksByName } = this;
    links.forEach(({ name }, at) => linksByName.set(name, [...(linksByName.get(name) ?? []), at]));
    this.batches = new RobotBatches(this.table, backend, this.defaultMargin, linksByName);
  }

  /** What the kinematics are computed in. */
  get precision(): 'float32' | 'float64' {
    return this.assembly.precision;
  }

  /** The backend that answers this robot's queries. */
  get backend(): BackendInfo {
    return this.assembly.backend.info;
  }

  /** The x, y and z of each sphere, in the robot's precision. */
  centersAt(q: PointLike, /** @internal */ surplus?: unknown): Float32Array | Float64Array {
    refuseOptions(surplus);
    const row = this.read(q);
    return runBatch(undefined, [], (batch) => this.batches.centersOf(batch, row, 1, undefined));
  }

  /** `centersAt` of each configuration, as one array. */
  centersBatch(
    configurations: Rows,
    options?: BatchOptions<Float32Array | Float64Array>,
  ): Float32Array | Float64Array {
    return runBatch<Floats>(options, BATCH_OPTIONS, (batch) =>
      this.batches.centers(batch, configurations, options?.out),
    );
  }

  /** `centersBatch`, leaving the event loop free. */
  centersBatchAsync(
    configurations: Rows,
    options?: BatchOptions<Float32Array | Float64Array> & AsyncOptions,
  ): Promise<Float32Array | Float64Array> {
    return runBatchAsync<Floats>(options, BATCH_OPTIONS, (batch) =>
      this.batches.centers(batch, configurations, options?.out),
    );
  }

  /** Where the link of that name stands in the world. It is computed in float64. */
  linkPose(q: PointLike, link: string, /** @internal */ surplus?: unknown): Isometry {
    refuseOptions(surplus);
    const { frame, pose } = this.linkNamed(link);
    writePoint(q, 'q', this.width, MAX_MAGNITUDE);
    return framePose(this.assembly.skeleton.frames, frame, input, pose);
  }

  /**
   * How fast a link moves for each joint, as six rows with a column for each of `joints`: the
   * linear velocity of its origin, and then its angular velocity, both in the axes of the world.
   */
  jacobian(q: PointLike, link: string, /** @internal */ surplus?: unknown): number[][] {
    refuseOptions(surplus);
    return jacobianOf(this.assembly.skeleton.frames, this.linkNamed(link), this.read(q));
  }

  /** Whether the robot touches itself or the world. */
  collides(q: PointLike, world?: RobotWorld, options?: CollisionOptions): boolean {
    const packed = worldFrom(world, false);
    const rules = rulesOf(trailingOptions(options, COLLISION_OPTIONS), this.linksByName, packed);
    writePoint(q, 'q', this.width, MAX_MAGNITUDE);
    return this.kernel.collides(this.table, packed.scene, packed.blocks, rules) === COLLIDES;
  }

  /** A flag for each configuration: 1 if it collides, else 0. */
  collidesBatch(
    configurations: Rows,
    world?: RobotWorld,
    options?: CollisionOptions & BatchOptions<Uint8Array>,
  ): Uint8Array {
    return runBatch(options, COLLISION_BATCH_OPTIONS, (batch) =>
      this.batches.collides(batch, configurations, world, options),
    );
  }

  /** `collidesBatch`, leaving the event loop free. */
  collidesBatchAsync(
    configurations: Rows,
    world?: RobotWorld,
    options?: CollisionOptions & BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array> {
    return runBatchAsync(options, COLLISION_BATCH_OPTIONS, (batch) =>
      this.batches.collides(batch, configurations, world, options),
    );
  }

  /**
   * Whether the robot collides anywhere on the straight line between two configurations, ends
   * included. No joint wraps round. Unless `step` is given, it misses no collision.
   */
  motionCollides(
    from: PointLike,
    to: PointLike,
    world?: RobotWorld,
    options?: MotionOptions,
  ): boolean {
    checkOptions(options, MOTION_OPTIONS);
    const { step, margin } = checkMotion(options, this.defaultMargin);
    const packed = worldFrom(world, false);
    const rules = rulesOf(options, this.linksByName, packed);
    const { width } = this;
    writePoint(from, 'from', width, MAX_MAGNITUDE);
    writePoint(to, 'to', width, MAX_MAGNITUDE, width);
    const answer = this.kernel.motionCollides(
      this.table,
      packed.scene,
      packed.blocks,
      rules,
      step,
      margin,
    );
    if (answer === TOO_LONG) throw tooLong('the motion', step);
    return answer === COLLIDES;
  }

  /** A flag for each motion from a row of `from` to that of `to`: 1 if it collides, else 0. */
  motionCollidesBatch(
    from: Rows,
    to: Rows,
    world?: RobotWorld,
    options?: MotionOptions & BatchOptions<Uint8Array>,
  ): Uint8Array {
    return runBatch(options, MOTION_BATCH_OPTIONS, (batch) =>
      this.batches.motions(batch, from, to, world, options),
    );
  }

  /** `motionCollidesBatch`, leaving the event loop free. */
  motionCollidesBatchAsync(
    from: Rows,
    to: Rows,
    world?: RobotWorld,
    options?: MotionOptions & BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array> {
    return runBatchAsync(options, MOTION_BATCH_OPTIONS, (batch) =>
      this.batches.motions(batch, from, to, world, options),
    );
  }

  /** What each link touches, deepest first. It is empty just when `collides` is false, and far slower. */
  contacts(q: PointLike, world?: RobotWorld, options?: CollisionOptions): Contact[] {
    const packed = worldFrom(world, false);
    const rules = rulesOf(trailingOptions(options, COLLISION_OPTIONS), this.linksByName, packed);
    const row = this.read(q);
    return new ContactSearch(this.assembly, row, this.centersAt(row)).all(packed, rules);
  }

  /**
   * A flag for each point: 1 if it is on or in the robot, or in what the robot holds, else 0. It
   * takes a robot out of its own depth image.
   */
  touchesPoints(q: PointLike, points: Rows, options?: TouchOptions): Uint8Array {
    return runBatch(options, TOUCH_OPTIONS, (batch) =>
      this.batches.points(batch, this.assembly.shapes, this.read(q), points, options),
    );
  }

  /** `touchesPoints`, leaving the event loop free. */
  touchesPointsAsync(
    q: PointLike,
    points: Rows,
    options?: TouchOptions & AsyncOptions,
  ): Promise<Uint8Array> {
    return runBatchAsync(options, TOUCH_OPTIONS, (batch) =>
      this.batches.points(batch, this.assembly.shapes, this.read(q), points, options),
    );
  }

  /**
   * A new robot, in which a link holds spheres or shapes that are given in its frame. Their spheres
   * come last in `radii`.
   */
  withAttached(
    link: string,
    shapes: readonly (LinkSphere | LinkSolid | HeldShape)[],
    options?: AttachOptions,
  ): SphereRobot {
    const [parent] = lookUp(this.linksByName, link, 'link');
    const { name = link } = trailingOptions(options, ['name']) ?? {};
    if (typeof name !== 'string') throw wrongType('name', 'a string', name);
    if (name !== link && this.linksByName.has(name))
      throw rangeError('ERR_DUPLICATE_ID', `the robot already has something named "${name}"`);
    const { frame, pose } = this.assembly.skeleton.links[parent];
    const { spheres, solids } = readHeld(shapes);
    const body = placeBody(spheres, solids, pose);
    return new SphereRobot(
      this.assembly.holding({ name, parent, joining: 'weld', frame, pose, ...body }),
    );
  }

  /** @internal */
  linkNamed(name: string): Link {
    return this.assembly.skeleton.links[lookUp(this.linksByName, name, 'link')[0]];
  }

  /**
   * With `async`, it stays good while the caller's code runs.
   * @internal
   */
  checker(
    world: RobotWorld | undefined,
    options: MotionOptions | undefined,
    async: boolean,
  ): Checker {
    const { step, margin } = checkMotion(options, this.defaultMargin);
    const packed = worldFrom(world, async);
    const rules = rulesOf(options, this.linksByName, packed);
    return new Checker(this.kernel, this.table, packed, rules, step, margin);
  }

  /** A checked copy of one configuration. */
  private read(q: PointLike): Float64Array {
    writePoint(q, 'q', this.width, MAX_MAGNITUDE);
    return input.slice(0, this.width);
  }
}
