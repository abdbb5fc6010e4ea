import { checkChoice } from '../../core/base/checks.js';
import { rangeError } from '../../core/base/errors.js';

/**
 * For the command line: a value of the `antimeridian` option that takes an ambiguous edge as it is drawn, and
 * notes the first. Plain jumps still jump. An index keeps it only while it is built.
 */
export class AsDrawn {
  /** The longitudes at the ends of that edge. */
  first: [number, number] | undefined = undefined;
}

export type AntimeridianRule = 'cross' | 'literal' | AsDrawn | undefined;

export function checkRule(rule: unknown): AntimeridianRule {
  return rule instanceof AsDrawn
    ? rule
    : checkChoice(rule, 'antimeridian', ['cross', 'literal'] as const);
}

/** Quantised data misses the cut by up to this many degrees. */
const QUANTUM = 0.001;
/** An edge from beyond this longitude to beyond its opposite jumps the antimeridian. */
const NEAR_THE_CUT = 177;
/** A rectangle near the cut that is taller than this may well be meant to span the map. */
const TALL = 60;

/** The vertices of one line or closed ring, as they were given. */
export interface Path {
  readonly xs: readonly number[];
  readonly ys: readonly number[];
  readonly count: number;
  readonly closed: boolean;
}

/**
 * How far north the path runs from a vertex along its meridian, going by `step`. It is 0 if it
 * leaves the meridian at once, and `undefined` where a line ends.
 */
function riseFrom(
  { xs, ys, count, closed }: Path,
  vertex: number,
  step: number,
): number | undefined {
  let rise = 0;
  for (let taken = 1; taken < count; taken++) {
    let at = vertex + step * taken;
    if (closed) at = (at + count - 1) % (count - 1);
    else if (at < 0 || at >= count) break;
    if (Math.abs(xs[at] - xs[vertex]) > QUANTUM) return rise;
    rise = ys[at] - ys[vertex];
  }
  return rise === 0 ? undefined : rise;
}

/**
 * If an edge is the top or bottom of a band, with a side at each end, the height of that band.
 * A jump in the outline of a country is none.
 */
function bandHeight(path: Path, edge: number): number | undefined {
  const [before, after] = [riseFrom(path, edge, -1), riseFrom(path, edge + 1, 1)];
  const [first, second] = [before ?? after, after ?? before];
  if (first === undefined || second === undefined) return 0;
  return first * second > 0 ? Math.abs(first) : undefined;
}

/** Whether an edge of more than 180 degrees takes the short way round. `name` is its feature's. */
export function jumps(
  path: Path,
  edge: number,
  { antimeridian: rule, tallBand = TALL }: { antimeridian: AntimeridianRule; tallBand?: number },
  name: string,
): boolean {
  const { xs, ys } = path;
  const [from, to] = [xs[edge], xs[edge + 1]];
  if (Math.abs(ys[edge] + ys[edge + 1]) === 180) return false;
  const height = bandHeight(path, edge);
  if (Math.abs(Math.abs(to - from) - 360) <= 2 * QUANTUM) return height === undefined;
  const offsets = [from, to].map((x) => Math.abs(Math.abs(x) - 180));
  const isNear = from * to < 0 && Math.max(...offsets) <= 180 - NEAR_THE_CUT;
  if (rule === 'literal') return isNear && Math.min(...offsets) <= QUANTUM && height === undefined;
  if (rule === 'cross' || (isNear && (height ?? 0) <= tallBand)) return true;
  if (rule !== undefined) {
    rule.first ??= [from, to];
    return false;
  }
  throw rangeError(
    'ERR_MISSING_OPTION',
    `${name} has an edge from longitude ${from} to ${to}, which is ambiguous; say which way it goes with ` +
      "antimeridian: 'cross' | 'literal', for the short way over the antimeridian or the long way over the map",
  );
}

/** Takes whole turns off a longitude, until it is from -180 up to but not including 180. */
export function onTheMap(longitude: number): number {
  return longitude >= 180 ? longitude - 360 : longitude < -180 ? longitude + 360 : longitude;
}
