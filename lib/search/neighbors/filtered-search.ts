import { allocateHits, type Hits, scratch } from '../../core/buffers/scratch.js';

/** An item with its key. */
export interface Ranked {
  readonly key: number;
  readonly id: number;
}

/** `NeighborKernel.nextNearest` for one query. */
export type NextPage = (most: number, greatestKey: number, page: Hits) => number;

/** Each page aims to multiply the items seen by this. */
const GROWTH = 2.5;

/** The longest page that is kept for the next search. */
const KEPT_LENGTH = 1 << 17;

/** A search within a filter finds none here, and makes its own. */
let sparePage: Hits | undefined = undefined;

/**
 * The `k` nearest items that `accepts`, in order, asking about each of `size` items at most once.
 *
 * Each page resumes after the last, and ends at a key that is guessed from how the count has grown
 * with the key so far. A kernel fills such a page without sorting or selecting, unless it overflows.
 */
export function searchFiltered(
  nextPage: NextPage,
  size: number,
  k: number,
  accepts: (id: number) => boolean,
): Ranked[] {
  let page = sparePage;
  sparePage = undefined;
  const best = new Best(k);
  let lastKey = -1;
  let lastId = 0;
  let greatestKey = Infinity;
  for (let seen = 0, wanted = 4 * k + 4; best.items.length < k && seen < size;) {
    const most = Math.min(wanted, size - seen);
    if (page === undefined || page.count < most)
      page = allocateHits(2 ** Math.ceil(Math.log2(most)));
    const keyBefore = (scratch.distances[0] = lastKey);
    scratch.ids[0] = lastId;
    const count = nextPage(most, greatestKey, page);
    lastKey = scratch.distances[0];
    lastId = scratch.ids[0];
    best.takeFrom(page, count, accepts);
    if (count < most && greatestKey === Infinity) break;
    const exponent = seen === 0 ? 1 : Math.log(1 + count / seen) / Math.log(lastKey / keyBefore);
    const canGuess = exponent > 0 && lastKey > 0;
    greatestKey = canGuess ? lastKey * GROWTH ** Math.min(2, 1 / exponent) : Infinity;
    seen += count;
    wanted = canGuess ? 4 * seen : seen;
  }
  if (page !== undefined && page.count <= KEPT_LENGTH) sparePage = page;
  return best.sorted();
}

const byRank = (a: Ranked, b: Ranked): number => a.key - b.key || a.id - b.id;

/** The accepted items, of which it drops the surplus now and then. */
class Best {
  readonly items: Ranked[] = [];

  constructor(private readonly k: number) {}

  /** Once it has enough, it asks about nothing that comes after them. */
  takeFrom({ ids, distances: keys }: Hits, count: number, accepts: (id: number) => boolean): void {
    const { items, k } = this;
    let worstKey = Infinity;
    let worstId = 0;
    for (let at = 0, cutAt = k; at < count; at++) {
      const key = keys[at];
      const id = ids[at];
      if (key > worstKey || (key === worstKey && id > worstId) || !accepts(id)) continue;
      if (items.push({ key, id }) < cutAt) continue;
      ({ key: worstKey, id: worstId } = this.sorted()[k - 1]);
      cutAt = k + Math.ceil(k / 2);
    }
  }

  sorted(): Ranked[] {
    const { items, k } = this;
    if (items.some((item, at) => at > 0 && byRank(items[at - 1], item) > 0)) items.sort(byRank);
    if (items.length > k) items.length = k;
    return items;
  }
}
