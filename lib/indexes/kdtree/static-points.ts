import type { Coordinates } from '../../core/base/arrays.js';
import { checkOptions } from '../../core/base/checks.js';
import { Sections } from '../../core/bytes/sections.js';
import type { Rows } from '../../core/input/rows.js';
import { type AsyncOptions, Batch } from '../../core/scheduling/batch.js';
import { BATCH_OPTIONS, CoordinateIndex } from '../../search/neighbors/coordinate-index.js';
import { isPlain } from '../../search/neighbors/kernel.js';
import type { NeighborBatchOptions, NeighborRows } from '../../search/neighbors/types.js';
import { type Bracket, Cloud } from './cloud/cloud.js';
import { clusters } from './cloud/clusters.js';
import { countWithinBatch } from './cloud/counts.js';
import { neighborGraph } from './cloud/graph.js';
import { pairsWithin } from './cloud/pairs.js';
import { type Passes, runPasses, runPassesAsync } from './cloud/passes.js';
import type { ClusterOptions, Clusters, CountBatchOptions, PairOptions } from './cloud/types.js';
import type { KdTreeKernel } from './kernel.js';
import { Layout } from './layout.js';

const PAIR_OPTIONS = ['threads'];
const CLUSTER_OPTIONS = ['minPoints', 'threads'];

/** What `KdTree` and `GeoIndex` share: a k-d tree of points that never change. */
export abstract class StaticPoints<V> extends CoordinateIndex<V> {
  /** @internal The backend's own kernel, or one that refines its answers. */
  declare protected searches: KdTreeKernel;

  /**
   * The `k` nearest other points to each point; those of id `i` start at `i * k`. A point is never its
   * own neighbour, though an equal one is. `Infinity` asks for all `size - 1`.
   */
  neighborGraph(k: number, options?: NeighborBatchOptions): NeighborRows {
    return this.askCloud(options, BATCH_OPTIONS, (cloud) => neighborGraph(cloud, k, options));
  }

  /** `neighborGraph`, leaving the event loop free. */
  neighborGraphAsync(
    k: number,
    options?: NeighborBatchOptions & AsyncOptions,
  ): Promise<NeighborRows> {
    return this.askCloudAsync(options, BATCH_OPTIONS, (cloud) => neighborGraph(cloud, k, options));
  }

  /** Each pair of points at most `radius` apart, as two ids with the lower first, in ascending order. */
  pairsWithin(radius: number, options?: PairOptions): Uint32Array {
    return this.askCloud(options, PAIR_OPTIONS, (cloud) => pairsWithin(cloud, radius));
  }

  /** `pairsWithin`, leaving the event loop free. */
  pairsWithinAsync(radius: number, options?: PairOptions & AsyncOptions): Promise<Uint32Array> {
    return this.askCloudAsync(options, PAIR_OPTIONS, (cloud) => pairsWithin(cloud, radius));
  }

  /** How many points are within `radius` of each query. */
  countWithinBatch(queries: Rows, radius: number, options?: CountBatchOptions): Uint32Array {
    return this.askCloud(options, BATCH_OPTIONS, (cloud) =>
      countWithinBatch(cloud, queries, radius, options),
    );
  }

  /** `countWithinBatch`, leaving the event loop free. */
  countWithinBatchAsync(
    queries: Rows,
    radius: number,
    options?: CountBatchOptions & AsyncOptions,
  ): Promise<Uint32Array> {
    return this.askCloudAsync(options, BATCH_OPTIONS, (cloud) =>
      countWithinBatch(cloud, queries, radius, options),
    );
  }

  /**
   * DBSCAN. Core points at most `radius` apart share a cluster. Any other point joins its nearest
   * core point within `radius`, the lowest id of equals, or else is noise.
   *
   * Memory follows the number of points and not of pairs. So does time, in a few dimensions.
   */
  clusters(radius: number, options?: ClusterOptions): Clusters {
    return this.askCloud(options, CLUSTER_OPTIONS, (cloud) => clusters(cloud, radius, options));
  }

  /** `clusters`, leaving the event loop free. */
  clustersAsync(radius: number, options?: ClusterOptions & AsyncOptions): Promise<Clusters> {
    return this.askCloudAsync(options, CLUSTER_OPTIONS, (cloud) =>
      clusters(cloud, radius, options),
    );
  }

  /** @internal An index that refines the kernel's answers overrides this. */
  protected bracket(radius: number): Bracket {
    const exact = this.space.toKernelRadius(radius);
    return [exact, exact];
  }

  /** @internal The points by id, for an index whose tree stores other coordinates than a query has. */
  protected givenRows(): Coordinates | undefined {
    return undefined;
  }

  /** @internal */
  protected askCloud<Result>(
    options: PairOptions | undefined,
    known: readonly string[],
    query: (cloud: Cloud) => Passes<Result>,
  ): Result {
    checkOptions(options, known);
    return runPasses(query(this.cloud(false)), options);
  }

  /** @internal */
  protected async askCloudAsync<Result>(
    options: (PairOptions & AsyncOptions) | undefined,
    known: readonly string[],
    query: (cloud: Cloud) => Passes<Result>,
  ): Promise<Result> {
    checkOptions(options, [...known, 'signal']);
    // The caller of `fromBytes` could detach borrowed bytes under a background thread.
    if (this.block.ownership === 'borrowed') this.block = this.block.copy();
    return runPassesAsync(query(this.cloud(true)), options);
  }

  /** @internal */
  private cloud(async: boolean): Cloud {
    const { space, searches, grain } = this;
    const { header, bytes, backend } = this.block;
    return new Cloud(
      {
        tree: new Layout(header, new Sections(bytes)),
        backend,
        space,
        searches,
        grain,
        refined: !isPlain(searches),
        givenRows: this.givenRows(),
        bracket: (radius) => this.bracket(radius),
        within: (query, radius) => this.findWithin(query, radius, false),
        countWithin: (query, radius) => this.findCount(query, radius),
      },
      new Batch(bytes, async),
    );
  }
}
