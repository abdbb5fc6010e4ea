import { isList } from '../../core/base/arrays.js';
import { checkOptions } from '../../core/base/checks.js';
import { rangeError, typeError, wrongType } from '../../core/base/errors.js';
import { MAX_PLAIN_RESULTS } from '../../core/base/limits.js';
import type { Hits } from '../../core/buffers/scratch.js';
import { badCoordinate, checkDimensions, flatten, wrongWidth } from '../../core/input/rows.js';
import { after, type MaybePromise, runSteps } from '../../core/scheduling/jobs.js';
import { type BuildSettings, runBuild } from '../../core/stored/build.js';
import type { Proximity } from '../../search/metrics/proximity.js';
import { CheckedProximity } from './checked-proximity.js';
import { buildNodes, type ItemNode, validateNodes, withEntry } from './item-nodes.js';
import { ItemSearch } from './item-search.js';

const OPTIONS = ['backend', 'threads', 'dimensions', 'metric', 'values'];

/** Nodes live on the JavaScript heap, where running out is fatal. */
const MAX_ITEMS = MAX_PLAIN_RESULTS / 2;

function checkCount(count: number): void {
  if (count > MAX_ITEMS) {
    throw rangeError(
      'ERR_TOO_LARGE',
      `a custom metric serves at most ${MAX_ITEMS} items, got ${count}`,
    );
  }
}

/** The items of `data`, which with `dimensions` are its rows. */
function itemsOf(data: unknown, dimensions: number | undefined): ArrayLike<unknown> {
  if (!isList(data)) throw wrongType('data', 'an array of items', data);
  if (dimensions === undefined) {
    checkCount(data.length);
    return data;
  }
  const { values, count } = flatten(data, 'data', dimensions);
  checkCount(count);
  return Array.from({ length: count }, (_, row) =>
    Array.from(values.subarray(row * dimensions, (row + 1) * dimensions)),
  );
}

/** The state of a `VpTree` whose distance runs in JavaScript. */
export class ItemTree<T> {
  private constructor(
    readonly metric: CheckedProximity<T>,
    /** Given where the items are points. */
    readonly dimensions: number | undefined,
    private root: ItemNode<T> | undefined,
  ) {}

  static build<T>(
    data: unknown,
    proximity: Proximity<T>,
    options: { dimensions?: number },
    settings: BuildSettings,
  ): MaybePromise<ItemTree<T>> {
    checkOptions(options, settings.async ? [...OPTIONS, 'signal'] : OPTIONS);
    const metric = new CheckedProximity(proximity);
    const dimensions = checkDimensions(options.dimensions);
    const items = itemsOf(data, dimensions) as ArrayLike<T>;
    const entries = Array.from(items, (item, id) => ({ item, id, distance: 0 }));
    return runBuild({ ...settings, threads: 1 }, entries.length, () =>
      after(
        runSteps(buildNodes(metric, entries), settings.async),
        (root) => new ItemTree(metric, dimensions, root),
      ),
    );
  }

  get size(): number {
    return this.root?.size ?? 0;
  }

  /** A checked copy of a point. Any other item cannot be copied, and is taken as it is. */
  keep(item: T, name: string): T {
    const { dimensions } = this;
    if (dimensions === undefined) return item;
    if (!isList(item)) throw wrongType(name, 'an array of numbers', item);
    if (item.length !== dimensions) throw wrongWidth(name, dimensions, item.length);
    return Array.from(item, (value) => {
      if (typeof value !== 'number') throw badCoordinate(name, value, Infinity);
      return value;
    }) as T;
  }

  add(given: T): void {
    const item = this.keep(given, 'point');
    const { root, size: id } = this;
    checkCount(id + 1);
    const grown = withEntry(this.metric, root, { item, id, distance: 0 });
    if (this.root !== root)
      throw typeError('ERR_INDEX_CHANGED', 'the metric added to the index during an add');
    this.root = grown;
  }

  /** A `k` of 0 finds all within the radius. */
  search(query: T, k: number, radius: number, epsilon: number, sorted: boolean): Hits {
    const kept = this.keep(query, 'query');
    return new ItemSearch(this.metric, kept, k, radius, epsilon).run(this.root, sorted);
  }

  clone(): ItemTree<T> {
    return new ItemTree(this.metric, this.dimensions, this.root);
  }

  validate(): void {
    validateNodes(this.metric, this.root);
  }
}
