import { allocateLike, type Floats } from '../../core/base/arrays.js';
import {
  checkChoice,
  checkDistance,
  checkOptions,
  refuseOptions,
  trailingOptions,
} from '../../core/base/checks.js';
import { outOfRange, wrongType } from '../../core/base/errors.js';
import { MAX_COORDINATE, NO_ID } from '../../core/base/limits.js';
import { idsOf, input, scratch } from '../../core/buffers/scratch.js';
import { roundInput, writePoint } from '../../core/input/query.js';
import {
  type CoordinateOptions,
  type PointLike,
  type Rows,
  shapeOf,
} from '../../core/input/rows.js';
import type { AsyncOptions, Batch, BatchOptions } from '../../core/scheduling/batch.js';
import { checkThreads, threadsFor } from '../../core/scheduling/jobs.js';
import type { BuildOptions, OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import type { Isometry, PoseOptions } from '../../geometry/index.js';
import { growBox } from '../../search/hierarchy/area.js';
import { Hierarchy } from '../../search/hierarchy/hierarchy.js';
import {
  farOf,
  nearOf,
  RANGE_OPTIONS,
  RAY_BATCH_OPTIONS,
  readRows,
  writeRay,
} from '../../search/hierarchy/input.js';
import { WIDTH } from '../../search/hierarchy/layout.js';
import type { RayBatchOptions, RayLike, RayRange } from '../../search/hierarchy/types.js';
import { maxDistanceOf } from '../../search/neighbors/queries.js';
import { MeshBatches } from './batches.js';
import { isOnlyMisoriented } from './boundary.js';
import { readGeometry } from './buffer-geometry.js';
import { recipe } from './build.js';
import { meshFallback } from './fallback/kernels.js';
import { describeHit, describeHits } from './hits.js';
import type { MeshKernel } from './kernel.js';
import { cornersAt, type Mesh, meshOf } from './layout.js';
import { describePair, writeRelativePose } from './pairs.js';
import { NO_BOUNDARY, Tables, weldedMesh } from './tables.js';
import type {
  BufferGeometryLike,
  ClosestPair,
  ClosestPoint,
  ClosestPointBatchOptions,
  ClosestPointOptions,
  ClosestPoints,
  ContainmentOptions,
  MeshData,
  MeshDistanceOptions,
  MeshHit,
  MeshPairOptions,
  RayHits,
} from './types.js';
import { validateMesh } from './validate.js';

/** Options of a {@link MeshBvh}. `dimensions` can only be 3. */
export interface MeshBvhOptions extends BuildOptions, CoordinateOptions {}

const POINT_BATCH_OPTIONS = ['maxDistance', 'threads', 'out'];
const PAIR_OPTIONS = ['pose', 'otherPose'];
const PAIR_DISTANCE_OPTIONS = [...PAIR_OPTIONS, 'maxDistance'];
const CONTAINMENT_OPTIONS = ['rule', 'pose'];
const CONTAINMENT_BATCH_OPTIONS = [...CONTAINMENT_OPTIONS, 'threads', 'out'];
const SIGNED_BATCH_OPTIONS = ['pose', 'threads', 'out'];

const isWinding = (options?: ContainmentOptions): boolean =>
  options?.rule !== undefined &&
  checkChoice(options.rule, 'rule', ['evenodd', 'winding']) === 'winding';

/** Triangles whose refit repays starting a thread. */
const REFIT_GRAIN = 20_000;

/**
 * A bounding volume hierarchy over triangles, for rays, closest points and signed distances.
 *
 * Triangles are two-sided, and no ray slips through an edge or a vertex that they share. It builds
 * in O(n log n), and a ray costs about O(log n). Many long, overlapping triangles slow it down.
 */
export class MeshBvh extends Hierarchy {
  /** @internal */
  private readonly kernel: MeshKernel;
  /** @internal */
  private tables = new Tables();

  /** Indexes a copy of the triangles. Ids are their numbers. */
  constructor(mesh: MeshData, options?: MeshBvhOptions);
  /** @internal */
  constructor(parts: Parts);
  constructor(source: MeshData | Parts, options?: MeshBvhOptions) {
    super(partsFor(recipe, source, options));
    this.kernel = this.block.backend.kernel(meshFallback);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync(mesh: MeshData, options?: MeshBvhOptions & AsyncOptions): Promise<MeshBvh> {
    return buildInBackground(MeshBvh, recipe, mesh, options);
  }

  /**
   * Indexes a copy of the triangles that a three.js `BufferGeometry` draws. An id is the `faceIndex`
   * of three.js, less that of the first triangle in the draw range.
   */
  static fromGeometry(geometry: BufferGeometryLike, options?: MeshBvhOptions): MeshBvh {
    return new MeshBvh(readGeometry(geometry), options);
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: OpenOptions): MeshBvh {
    return openSaved(MeshBvh, recipe, bytes, options);
  }

  /** The memory that the index holds, in bytes. A mass of equal triangles doubles it once searched. */
  override get byteLength(): number {
    return super.byteLength + this.tables.byteLength;
  }

  /** The first hit of a ray; of several at one time, that of the lowest id. */
  castRay(ray: RayLike, options?: RayRange): MeshHit | undefined {
    this.writeRay(ray, options);
    const place = this.kernel.castFirst(this.searched());
    return place < 0 ? undefined : describeHit(this.tree, place, input, scratch.distances);
  }

  /** Every hit, by time and then id. A ray through a shared edge may hit the triangles on both sides. */
  castRayAll(ray: RayLike, options?: RayRange): MeshHit[] {
    this.writeRay(ray, options);
    const searched = this.searched();
    const bytes = this.tables.copies ? this.block.bytes : searched;
    return describeHits(this.tree, idsOf(this.kernel.castAll(bytes)), input);
  }

  /** Whether a ray hits anything. Faster than `castRay`. */
  occluded(ray: RayLike, options?: RayRange): boolean {
    this.writeRay(ray, options);
    return this.kernel.castAny(this.searched()) >= 0;
  }

  /** The first hit of each ray, given as six numbers: its origin and then its direction. */
  castRayBatch(rays: Rows, options?: RayBatchOptions<Partial<RayHits>>): RayHits {
    return this.batch(options, RAY_BATCH_OPTIONS, (batch) =>
      this.plan(batch).castRay(rays, options),
    );
  }

  /** `castRayBatch`, leaving the event loop free. */
  castRayBatchAsync(
    rays: Rows,
    options?: RayBatchOptions<Partial<RayHits>> & AsyncOptions,
  ): Promise<RayHits> {
    return this.batchAsync(options, RAY_BATCH_OPTIONS, (batch) =>
      this.plan(batch).castRay(rays, options),
    );
  }

  /** 1 for each ray that hits anything, and 0 for the rest. */
  occludedBatch(rays: Rows, options?: RayBatchOptions<Uint8Array>): Uint8Array {
    return this.batch(options, RAY_BATCH_OPTIONS, (batch) =>
      this.plan(batch).occluded(rays, options),
    );
  }

  /** `occludedBatch`, leaving the event loop free. */
  occludedBatchAsync(
    rays: Rows,
    options?: RayBatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array> {
    return this.batchAsync(options, RAY_BATCH_OPTIONS, (batch) =>
      this.plan(batch).occluded(rays, options),
    );
  }

  /** The nearest point of the surface; of several triangles at one distance, the lowest id. */
  closestPoint(point: PointLike, options?: ClosestPointOptions): ClosestPoint | undefined {
    checkOptions(options, ['maxDistance']);
    if (!this.findClosest(point, 'point', maxDistanceOf(options), false)) return undefined;
    const found = scratch.distances;
    return { id: scratch.ids[0], distance: found[0], point: [found[1], found[2], found[3]] };
  }

  /** The nearest point of the surface to each of many. */
  closestPointBatch(points: Rows, options?: ClosestPointBatchOptions): ClosestPoints {
    return this.batch(options, POINT_BATCH_OPTIONS, (batch) =>
      this.plan(batch).closestPoint(points, options),
    );
  }

  /** `closestPointBatch`, leaving the event loop free. */
  closestPointBatchAsync(
    points: Rows,
    options?: ClosestPointBatchOptions & AsyncOptions,
  ): Promise<ClosestPoints> {
    return this.batchAsync(options, POINT_BATCH_OPTIONS, (batch) =>
      this.plan(batch).closestPoint(points, options),
    );
  }

  /** Whether some triangle comes within `radius` of `center`. A sphere deep inside a mesh does not. */
  intersectsSphere(center: PointLike, radius: number, /** @internal */ surplus?: unknown): boolean {
    refuseOptions(surplus);
    return this.findClosest(center, 'center', checkDistance(radius, 'radius'), true);
  }

  /** Whether a triangle touches one of another mesh. A mesh that is wholly inside the other does not. */
  intersectsMesh(other: MeshBvh, options?: MeshPairOptions): boolean {
    checkOptions(options, PAIR_OPTIONS);
    return this.findPair(other, options, 0, true);
  }

  /** Where the surfaces of two meshes come nearest; of several pairs of triangles, the lowest ids. */
  distanceToMesh(other: MeshBvh, options?: MeshDistanceOptions): ClosestPair | undefined {
    checkOptions(options, PAIR_DISTANCE_OPTIONS);
    const pose = this.checkPose(options?.pose);
    return this.findPair(other, options, maxDistanceOf(options), false)
      ? describePair(pose)
      : undefined;
  }

  /**
   * Whether a point is on the surface or inside it, by the even-odd rule. The mesh must be closed,
   * but its triangles may face either way.
   */
  containsPoint(point: PointLike): boolean;
  /** The same by another `rule`, or for the mesh at a `pose`. */
  containsPoint(point: PointLike, options?: ContainmentOptions): boolean;
  containsPoint(point: PointLike, options?: ContainmentOptions): boolean {
    const given = trailingOptions(options, CONTAINMENT_OPTIONS);
    const winding = isWinding(given);
    this.writePoint(this.checkPose(given?.pose)?.inverseTransformPoint(point) ?? point, 'point');
    const boundary = winding ? this.windingTable() : NO_BOUNDARY;
    return this.kernel.containsPoint(this.searched(), this.tables.copies, boundary, winding) > 0;
  }

  /** 1 for each point that is on the surface or inside it, and 0 for the rest. */
  containsPointBatch(
    points: Rows,
    options?: ContainmentOptions & BatchOptions<Uint8Array>,
  ): Uint8Array {
    return this.batch(options, CONTAINMENT_BATCH_OPTIONS, (batch) =>
      this.plan(batch).containsPoint(
        points,
        this.checkPose(options?.pose),
        isWinding(options),
        options,
      ),
    );
  }

  /** `containsPointBatch`, leaving the event loop free. */
  containsPointBatchAsync(
    points: Rows,
    options?: ContainmentOptions & BatchOptions<Uint8Array> & AsyncOptions,
  ): Promise<Uint8Array> {
    return this.batchAsync(options, CONTAINMENT_BATCH_OPTIONS, (batch) =>
      this.plan(batch).containsPoint(
        points,
        this.checkPose(options?.pose),
        isWinding(options),
        options,
      ),
    );
  }

  /**
   * The distance to the nearest triangle, negative inside by the winding rule. The first use of that
   * rule, and the first after a refit, costs O(n). Triangles that face at random make each cost that.
   */
  signedDistance(point: PointLike): number;
  /** The same for the mesh at a `pose`. */
  signedDistance(point: PointLike, options?: PoseOptions): number;
  signedDistance(point: PointLike, options?: PoseOptions): number {
    this.writePoint(this.poseOf(options)?.inverseTransformPoint(point) ?? point, 'point');
    const boundary = this.windingTable();
    return this.kernel.signedDistance(this.searched(), this.tables.copies, boundary);
  }

  /** The signed distance of each of many points. */
  signedDistanceBatch(
    points: Rows,
    options?: PoseOptions & BatchOptions<Float64Array>,
  ): Float64Array {
    return this.batch(options, SIGNED_BATCH_OPTIONS, (batch) =>
      this.plan(batch).signedDistance(points, this.checkPose(options?.pose), options),
    );
  }

  /** `signedDistanceBatch`, leaving the event loop free. */
  signedDistanceBatchAsync(
    points: Rows,
    options?: PoseOptions & BatchOptions<Float64Array> & AsyncOptions,
  ): Promise<Float64Array> {
    return this.batchAsync(options, SIGNED_BATCH_OPTIONS, (batch) =>
      this.plan(batch).signedDistance(points, this.checkPose(options?.pose), options),
    );
  }

  /**
   * Moves the vertices, of which there must be as many as before, in O(n). The tree keeps its
   * shape, so answers stay right, but searches slow down if neighbouring triangles drift apart.
   */
  refit(positions: Rows, options?: Pick<BuildOptions, 'threads'>): void {
    checkOptions(options, ['threads']);
    const threads = threadsFor(checkThreads(options?.threads), this.size, REFIT_GRAIN);
    const { vertices } = this.tree.counts;
    const { count } = shapeOf(positions, 'positions', 3);
    if (count !== vertices)
      throw outOfRange('the number of vertices', `${vertices}, as before`, count);
    const { values } = readRows(positions, 'positions', 3, 1, this.block);
    this.makeWritable();
    void this.kernel.fit(this.block.bytes, values, threads, false);
    this.tables = new Tables();
  }

  clone(): MeshBvh {
    return new MeshBvh(this.copyParts());
  }

  validate(): void {
    const { tree } = this;
    if (!this.kernel.vouch(this.block.bytes)) validateMesh(tree);
  }

  /** @internal The tree of its open edges, which the winding rule reads. Empty if it is closed. */
  windingTable(): Float64Array {
    return this.tables.boundary(this.block.bytes, false);
  }

  /** @internal Whether it is closed but its triangles face both ways, which misleads winding. */
  needsEvenOdd(): boolean {
    return isOnlyMisoriented(this.windingTable());
  }

  /** @internal */
  welded(): { positions: Float64Array; indices: Uint32Array } {
    return weldedMesh(this.block.bytes);
  }

  /** @internal Nine coordinates for each triangle, by id. */
  triangles(): Floats {
    const { ids, corners } = this.tree;
    const rows = allocateLike(corners, 9 * this.size);
    ids.forEach((id, place) => {
      for (let i = 0; id !== NO_ID && i < 9; i++)
        rows[9 * id + i] = corners[cornersAt(place) + i * WIDTH];
    });
    return rows;
  }

  /** @internal */
  protected get tree(): Mesh {
    return meshOf(this.block.bytes);
  }

  /** @internal */
  protected describeLeaf(leaf: number): string {
    const ids = this.tree.ids.subarray(leaf * WIDTH, (leaf + 1) * WIDTH);
    return `triangles ${ids.filter((id) => id !== NO_ID).join(' ')}`;
  }

  /** @internal */
  protected encloseAt(pose: Isometry, box: Float64Array): void {
    const corners = this.triangles();
    for (let at = 0; at < corners.length; at += 3) {
      const image = pose.transformPoint([corners[at], corners[at + 1], corners[at + 2]]);
      growBox(box, [...image, ...image]);
    }
  }

  private searched(): Uint8Array {
    return this.tables.searched(this.block);
  }

  private plan(batch: Batch): MeshBatches {
    return new MeshBatches(this.kernel, this.block, batch, this.tables);
  }

  private writeRay(ray: RayLike, options: RayRange | undefined): void {
    checkOptions(options, RANGE_OPTIONS);
    const near = nearOf(options);
    const far = farOf(options);
    writeRay(ray, 3, this.precision);
    input[6] = near;
    input[7] = far;
  }

  private writePoint(point: PointLike, name: string): void {
    writePoint(point, name, 3, MAX_COORDINATE[this.precision]);
    roundInput(3, this.precision);
  }

  private findPair(
    other: MeshBvh,
    options: MeshPairOptions | undefined,
    reach: number,
    anyWillDo: boolean,
  ): boolean {
    if (!(other instanceof MeshBvh)) throw wrongType('other', 'a MeshBvh', other);
    const [ours, theirs] = [this.searched(), other.searched()];
    writeRelativePose(options);
    this.kernel.closestPair(ours, theirs, reach, anyWillDo);
    return scratch.ids[0] !== NO_ID;
  }

  private findClosest(point: PointLike, name: string, reach: number, anyWillDo: boolean): boolean {
    this.writePoint(point, name);
    this.kernel.closestPoint(this.searched(), reach, anyWillDo);
    return scratch.ids[0] !== NO_ID;
  }
}
