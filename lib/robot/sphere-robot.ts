import { type Backend, type BackendInfo, selectBackend } from '../core/backend/backend.js';
import type { Coordinates, Floats } from '../core/base/arrays.js';
import { checkChoice, checkOptions, refuseOptions } from '../core/base/checks.js';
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
import { checkMotion, RobotBatches, tooLong } from './batches.js';
import { Checker } from './checker.js';
import { findContacts } from './contacts.js';
import { robotFallback } from './fallback/kernels.js';
import { jacobianOf } from './jacobian.js';
import { COLLIDES, type RobotKernel, TOO_LONG } from './kernel.js';
import type { LinkSphere, RobotModel } from './model.js';
import { type Obstacles, worldFrom } from './obstacles.js';
import { heldPairs, type LinkPair, testedPairs } from './pairs.js';
import { framePose, type Link, placeSpheres, type Skeleton, skeletonOf } from './skeleton.js';
import { tableOf } from './table.js';
import { checkLinkSpheres, lookUp, MAX_MAGNITUDE } from './tree.js';
import type { Contact, MotionOptions, RobotJoint, SphereRobotOptions } from './types.js';

/** What a robot can collide with, besides itself. */
export type RobotWorld = Obstacles | Capt | VoxelTable;

const OPTIONS = ['joints', 'rest', 'base', 'precision', 'backend'];
const BATCH_OPTIONS = ['threads', 'out'];
const MOTION_OPTIONS = ['margin', 'step'];
const MOTION_BATCH_OPTIONS = [...MOTION_OPTIONS, ...BATCH_OPTIONS];

/** What a robot is made from, whether by its model or by `withAttached`. */
class Assembly {
  constructor(
    readonly skeleton: Skeleton,
    readonly pairs: readonly LinkPair[],
    readonly precision: 'float32' | 'float64',
    readonly backend: Backend,
  ) {}
}

function assemble(model: RobotModel, options: SphereRobotOptions = {}): Assembly {
  checkOptions(options, OPTIONS);
  const { precision = 'float32' } = options;
  checkChoice(precision, 'precision', ['float32', 'float64']);
  const skeleton = skeletonOf(model, options);
  const backend = selectBackend(options.backend);
  return new Assembly(skeleton, testedPairs(skeleton, model), precision, backend);
}

/**
 * A robot whose links are covered by spheres: its kinematics, and whether it touches itself or a world.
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

  /** @internal */
  readonly assembly: Assembly;

  private readonly width: number;
  private readonly kernel: RobotKernel;
  private readonly table: Uint8Array;
  private readonly batches: RobotBatches;
  private readonly linkNumbers: ReadonlyMap<string, number>;
  private readonly defaultMargin: number;

  /** Keeps a copy of the model, which `readUrdf` of `orthant/io` gives for a file. */
  constructor(model: RobotModel, options?: SphereRobotOptions);
  /** @internal */
  constructor(assembly: Assembly);
  constructor(source: RobotModel | Assembly, options?: SphereRobotOptions) {
    this.assembly = source instanceof Assembly ? source : assemble(source, options);
    const { skeleton, pairs, precision, backend } = this.assembly;
    const { joints, links } = skeleton;
    // Not frozen, which would slow `map` in a planner's inner loop.
    this.joints = [...joints];
    this.width = joints.length;
    this.radii = Float64Array.from(
      links.flatMap(({ spheres }) => spheres),
      ({ radius }) => radius,
    );
    this.kernel = backend.kernel(robotFallback);
    this.table = tableOf(skeleton, pairs, precision === 'float32');
    this.defaultMargin = this.radii.reduce((a, b) => Math.min(a, b), Infinity) / 4;
    this.batches = new RobotBatches(this.table, backend, this.defaultMargin);
    // What a link holds has its name, and comes later.
    this.linkNumbers = new Map(links.map(({ name }, at) => [name, at] as const).reverse());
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
    return framePose(this.assembly.skeleton.frames, frame, this.read(q)).compose(pose);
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
  collides(q: PointLike, world?: RobotWorld, /** @internal */ surplus?: unknown): boolean {
    refuseOptions(surplus);
    const { scene, blocks } = worldFrom(world, false);
    writePoint(q, 'q', this.width, MAX_MAGNITUDE);
    return this.kernel.collides(this.table, scene, blocks) === COLLIDES;
  }

  /** A flag for each configuration: 1 if it collides, else 0. */
  collidesBatch(
    configurations: Rows,
    world?: RobotWorld,
    options?: BatchOptions<Uint8Array>,
  ): Uint8Array {
    return runBatch(options, BATCH_OPTIONS, (batch) =>
      this.batches.collides(batch, configurations, world, options?.out),
    );
  }

  /** `collidesBatch`, leaving the event loop free. */
  collidesBatchAsync(
    configurations: Rows,
    world?: RobotWorld,
    options?: BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array> {
    return runBatchAsync(options, BATCH_OPTIONS, (batch) =>
      this.batches.collides(batch, configurations, world, options?.out),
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
    const { scene, blocks } = worldFrom(world, false);
    const { width } = this;
    writePoint(from, 'from', width, MAX_MAGNITUDE);
    writePoint(to, 'to', width, MAX_MAGNITUDE, width);
    const answer = this.kernel.motionCollides(this.table, scene, blocks, step, margin);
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
  contacts(q: PointLike, world?: RobotWorld, /** @internal */ surplus?: unknown): Contact[] {
    refuseOptions(surplus);
    const { skeleton, pairs, backend } = this.assembly;
    return findContacts(skeleton.links, pairs, this.centersAt(q), worldFrom(world, false), backend);
  }

  /**
   * A new robot, in which a link holds spheres that are given in its frame. They come last in
   * `radii`, and have the link's name in `contacts`.
   */
  withAttached(
    link: string,
    spheres: readonly LinkSphere[],
    /** @internal */ surplus?: unknown,
  ): SphereRobot {
    refuseOptions(surplus);
    const { skeleton, pairs, precision, backend } = this.assembly;
    const parent = lookUp(this.linkNumbers, link, 'link');
    checkLinkSpheres(spheres, 'the attachment');
    const holder = skeleton.links[parent];
    const held = { ...holder, parent, spheres: placeSpheres(spheres, holder.pose) };
    const larger = { ...skeleton, links: [...skeleton.links, held] };
    const allPairs = [...pairs, ...heldPairs(larger, pairs)];
    return new SphereRobot(new Assembly(larger, allPairs, precision, backend));
  }

  /** @internal */
  linkNamed(name: string): Link {
    return this.assembly.skeleton.links[lookUp(this.linkNumbers, name, 'link')];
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
    return new Checker(this.kernel, this.table, worldFrom(world, async), step, margin);
  }

  /** A checked copy of one configuration. */
  private read(q: PointLike): Coordinates {
    writePoint(q, 'q', this.width, MAX_MAGNITUDE);
    return input.slice(0, this.width);
  }
}
