import { clamp, highest, lowest, squaredDistance } from '../geometry/arithmetic.js';
import type { Motions } from './motions.js';
import type { Random } from './random.js';
import type { Deadline } from './run.js';

/** A quick look at the whole path has this many samples. */
const SAMPLES = 80;
/** This halves whenever a quick look proves wrong, as most do beside a thin wall. */
const CHANGES_PER_CHECK = 6;
/** The changes to try for each vertex, and for a path that is all detour. */
const VERTEX_EFFORT = 6;
const DETOUR_EFFORT = 200;
/** A change must save this share of the length that it replaces. */
const LEAST_GAIN = 0.02;
/** The shares of changes that drop a vertex, cut across the path, and move all joints of a vertex. */
const DROPS = 0.05;
const CUTS = 0.3;
const SLIDES = 0.3;
/** The most of the way to the line that a slide takes, and its noise as a share of that. */
const SLIDE = 0.7;
const NOISE = 1.2;

/** A vertex of a path, with the edge that arrives there. */
interface Waypoint {
  readonly q: number[];
  readonly length: number;
  isChecked: boolean;
}

const gap = (a: readonly number[], b: readonly number[]): number =>
  Math.sqrt(squaredDistance(a, b));

function between(a: readonly number[], b: readonly number[], share: number): number[] {
  const q = a.slice();
  for (let joint = 0; joint < q.length; joint++) q[joint] += (b[joint] - a[joint]) * share;
  return q;
}

/** A path with the same ends that is no longer, all of whose new edges have had the full check. */
export function* shorten(
  motions: Motions,
  path: number[][],
  random: Random,
  deadline: Deadline,
): Generator<void, number[][]> {
  if (path.length <= 2) return path;
  const draft = new Draft(motions, path, random);
  for (let from = 0; from + 2 < draft.size && !deadline.hasPassed; from++) {
    draft.skipFrom(from);
    yield;
  }
  for (let tries = 0; draft.size > 2 && tries < draft.effort && !deadline.hasPassed; tries++) {
    draft.tryChange();
    yield;
  }
  return draft.settle().map(({ q }) => q);
}

/** A path under random changes. Each has a quick look, and a few of them share one full check. */
class Draft {
  private path: Waypoint[];
  private length = 0;
  /** The earlier paths, back to one that is all checked. */
  private history: Waypoint[][] = [];
  private changesPerCheck = CHANGES_PER_CHECK;
  private readonly spacing: number;
  private readonly straight: number;
  private readonly low: number[];
  private readonly high: number[];

  constructor(
    private readonly motions: Motions,
    path: number[][],
    private readonly random: Random,
  ) {
    let weighted = 0;
    this.path = path.map((q, at) => {
      const before = path[Math.max(at - 1, 0)];
      weighted += Math.sqrt(motions.space.squaredLength(before, q));
      return { q, length: gap(before, q), isChecked: true };
    });
    this.use(this.path);
    this.spacing = weighted / SAMPLES;
    this.straight = gap(path[0], path[path.length - 1]);
    this.low = path.reduce(lowest);
    this.high = path.reduce(highest);
  }

  get size(): number {
    return this.path.length;
  }

  /** How many changes are worth trying. A path that is nearly straight has little to gain. */
  get effort(): number {
    return VERTEX_EFFORT * this.size + DETOUR_EFFORT * (1 - this.straight / this.length);
  }

  /** Goes from a vertex straight to a far one. */
  skipFrom(from: number): void {
    for (let span = this.size - 1 - from; span > 1; span -= Math.ceil(span / 4)) {
      if (!this.replace(from, from + span, [], -Infinity)) continue;
      const { size } = this;
      // Much would be lost if later changes were built on an edge that then fails.
      if (this.settle().length === size) return;
    }
  }

  tryChange(): void {
    const { random } = this;
    const vertex = 1 + random.below(this.size - 2);
    const choice = random.next();
    if (choice < DROPS) this.replace(vertex - 1, vertex + 1, [], -Infinity);
    else if (choice < DROPS + CUTS) this.cutAcross();
    else this.relax(vertex, choice < DROPS + CUTS + SLIDES);
    if (this.history.length >= this.changesPerCheck) this.settle();
  }

  /** Gives every edge the full check, and takes back the changes since any that fails. */
  settle(): Waypoint[] {
    for (let at = this.size - 1; at > 0; at--) {
      const { path } = this;
      const waypoint = path[at];
      waypoint.isChecked ||= this.motions.isFree(
        path[at - 1].q,
        waypoint.q,
        at === 1,
        at === path.length - 1,
      );
      if (waypoint.isChecked) continue;
      while (this.path.includes(waypoint)) this.use(this.history.pop() as Waypoint[]);
      this.changesPerCheck = Math.ceil(this.changesPerCheck / 2);
      at = this.size;
    }
    this.history = [];
    return this.path;
  }

  /** Joins two random places on the path by a straight line. */
  private cutAcross(): void {
    const [one, other] = [this.random.next(), this.random.next()];
    const [from, first] = this.placeAt(Math.min(one, other));
    const [to, second] = this.placeAt(Math.max(one, other));
    if (from < to) this.replace(from, to + 1, [first, second], LEAST_GAIN);
  }

  /**
   * Moves a vertex towards the line between its neighbours. Either some joints move, as often only
   * the others are in the way (Geraerts and Overmars, IJRR 2007), or all do, with noise that lets the
   * vertex slide along an obstacle.
   */
  private relax(vertex: number, slides: boolean): void {
    const { path, random, low, high } = this;
    const { q, length } = path[vertex];
    const next = path[vertex + 1];
    const moved = between(path[vertex - 1].q, next.q, length / (length + next.length) || 0);
    const pull = SLIDE * random.next();
    const noise = NOISE * pull * gap(q, moved);
    for (let joint = 0; joint < q.length; joint++) {
      const chance = random.next();
      const way = moved[joint] - q[joint];
      const change = slides
        ? way * pull + (chance - 0.5) * noise
        : way * Math.max(0, 1 - 2 * chance);
      moved[joint] = clamp(q[joint] + change, low[joint], high[joint]);
    }
    this.replace(vertex - 1, vertex + 1, [moved], LEAST_GAIN);
  }

  /** The edge at a share of the path's length, by the vertex that it leaves, and the configuration there. */
  private placeAt(share: number): [number, number[]] {
    const { path } = this;
    let [at, left] = [1, share * this.length];
    for (; at < path.length - 1 && left >= path[at].length; at++) left -= path[at].length;
    return [at - 1, between(path[at - 1].q, path[at].q, Math.min(1, left / path[at].length) || 0)];
  }

  /** Puts new vertices between two, if that saves a share of the length there and seems free. */
  private replace(from: number, to: number, vertices: number[][], gain: number): boolean {
    const { path } = this;
    let [before, after] = [0, 0];
    for (let at = from + 1; at <= to; at++) before += path[at].length;
    const fresh: Waypoint[] = [];
    for (let at = 0, last = path[from].q; at <= vertices.length; last = vertices[at++]) {
      const q = at < vertices.length ? vertices[at] : path[to].q;
      fresh.push({ q, length: gap(last, q), isChecked: false });
      after += fresh[at].length;
    }
    if (after > before * (1 - gain)) return false;
    for (let at = fresh.length - 1; at >= 0; at--) {
      const last = at > 0 ? fresh[at - 1] : path[from];
      if (!this.motions.seemsFree(last.q, fresh[at].q, this.spacing)) return false;
    }
    this.history.push(path);
    this.use(path.slice(0, from + 1).concat(fresh, path.slice(to + 1)));
    return true;
  }

  private use(path: Waypoint[]): void {
    this.path = path;
    this.length = path.reduce((sum, { length }) => sum + length, 0);
  }
}
