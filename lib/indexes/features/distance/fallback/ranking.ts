import { FIRST_VERTEX, ID, type Layout } from '../../layout.js';
import { type Ground, Reach } from './bounds.js';

/** The fraction of a place that is inside a polygon, and so on no edge. */
export const INSIDE = -1;

/** A fraction `t` of the edge that starts at `vertex`. */
export interface Place {
  readonly part: number;
  readonly vertex: number;
  readonly t: number;
}

/** The nearest places of a feature and a query. A position has no place of its own. */
export interface Hit extends Place {
  readonly distance: number;
  readonly id: number;
  readonly onQuery?: Place;
}

export function compare(a: Hit, b: Hit): number {
  const order = a.distance - b.distance || a.id - b.id || a.vertex - b.vertex || a.t - b.t;
  if (order !== 0 || a.onQuery === undefined || b.onQuery === undefined) return order;
  return a.onQuery.vertex - b.onQuery.vertex || a.onQuery.t - b.onQuery.t;
}

export interface Limits {
  readonly ground: Ground;
  readonly k: number;
  readonly reach: number;
  /** Hides the ids whose flag is 0. */
  readonly mask?: Uint8Array | undefined;
  /** See `DistanceKernel`. */
  readonly memo?: Float64Array | undefined;
  readonly revision?: number;
}

export function isShown({ mask }: Limits, layout: Layout, part: number): boolean {
  return mask?.[layout.word(part, ID)] !== 0;
}

/** The hit of a point that the polygon of this shell holds. */
export function hitInside(layout: Layout, shell: number, onQuery?: Place): Hit {
  const [id, vertex] = [layout.word(shell, ID), layout.word(shell, FIRST_VERTEX)];
  return { distance: 0, id, part: shell, vertex, t: INSIDE, onQuery };
}

/** Keeps the best hit of each of the `k` nearest features. */
export class Ranking {
  readonly reach: Reach;
  private readonly best = new Map<number, Hit>();
  private nextPruning: number;
  /** That of the hit which set the reach. */
  private lastId = Infinity;

  constructor(private readonly limits: Limits) {
    this.reach = new Reach(limits.ground, limits.reach);
    this.nextPruning = limits.k;
  }

  /** How near a part must be to improve the answer. One that is known within `enough` cannot. */
  reachFor(layout: Layout, part: number, enough = -1): Reach {
    const id = layout.word(part, ID);
    const known = this.best.get(id);
    const isSettled =
      known === undefined
        ? this.reach.distance === 0 && id > this.lastId
        : known.distance <= enough ||
          (known.distance === 0 && known.vertex < layout.word(part, FIRST_VERTEX));
    const distance = Math.min(this.reach.distance, known?.distance ?? Infinity);
    return new Reach(this.limits.ground, isSettled ? -1 : distance);
  }

  /** Whether nothing could improve the answer that is at this distance, and no earlier than the vertex. */
  rejects(distance: number, id: number, vertex: number): boolean {
    const known = this.best.get(id)?.vertex ?? Infinity;
    return (distance - this.reach.distance || id - this.lastId || vertex - known) > 0;
  }

  offer(hit: Hit): void {
    if (!(hit.distance <= this.reach.distance)) return;
    const known = this.best.get(hit.id);
    if (known === undefined || compare(hit, known) < 0) this.best.set(hit.id, hit);
    if (this.best.size >= this.nextPruning) this.finish();
  }

  /** Nearest first. */
  finish(): Hit[] {
    const { k } = this.limits;
    const hits = [...this.best.values()].sort(compare);
    for (const { id } of hits.splice(k)) this.best.delete(id);
    if (hits.length === k) {
      this.reach.set(hits[k - 1].distance);
      this.lastId = hits[k - 1].id;
    }
    this.nextPruning = Math.floor(1.5 * k);
    return hits;
  }
}
