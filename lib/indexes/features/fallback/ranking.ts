import { Reach } from './boxes.js';
import type { Ground } from './projection.js';

/** A place on a feature: a fraction `t` of the edge that starts at `vertex`. */
export interface Hit {
  readonly distance: number;
  readonly id: number;
  readonly vertex: number;
  readonly t: number;
  readonly part: number;
}

function compare(a: Hit, b: Hit): number {
  return a.distance - b.distance || a.id - b.id || a.vertex - b.vertex || a.t - b.t;
}

/** Keeps the best hit of each of the `k` nearest features. */
export class Ranking {
  readonly reach: Reach;
  private readonly best = new Map<number, Hit>();
  private nextPruning: number;

  constructor(
    ground: Ground,
    private readonly k: number,
    limit: number,
  ) {
    this.reach = new Reach(ground.chordOf, limit);
    this.nextPruning = k;
  }

  /** Whether nothing could be nearer than the hit that this feature has. */
  isSettled(id: number): boolean {
    return this.best.get(id)?.distance === 0;
  }

  offer(hit: Hit): void {
    if (!(hit.distance <= this.reach.distance)) return;
    const known = this.best.get(hit.id);
    if (known === undefined || compare(hit, known) < 0) this.best.set(hit.id, hit);
    if (this.best.size >= this.nextPruning) this.finish();
  }

  /** Nearest first. */
  finish(): Hit[] {
    const { best, k } = this;
    const hits = [...best.values()].sort(compare);
    for (const { id } of hits.splice(k)) best.delete(id);
    if (hits.length === k) this.reach.set(hits[k - 1].distance);
    this.nextPruning = Math.floor(1.5 * k);
    return hits;
  }
}
