import { checkDistance, checkOptions } from '../core/base/checks.js';
import type { PointLike } from '../core/input/rows.js';

/**
 * How far apart two numbers may be and still match. Meeting any one of the given limits is enough.
 * With none given, `absolute` is 1e-12 and `relative` is 1e-9.
 */
export interface Tolerance {
  /** The greatest difference. */
  absolute?: number;
  /** The greatest difference, as a share of the larger magnitude. */
  relative?: number;
  /** The most steps from one float64 to the next that lie between the two. */
  ulps?: number;
}

export const EXACTLY: Tolerance = { absolute: 0 };
const USUALLY: Tolerance = { absolute: 1e-12, relative: 1e-9 };
const LIMITS = ['absolute', 'relative', 'ulps'] as const;

const bits = new DataView(new ArrayBuffer(8));

/** The place of a number among all float64 values in order, with both zeros at 0. */
function rank(value: number): bigint {
  bits.setFloat64(0, Math.abs(value));
  return value < 0 ? -bits.getBigInt64(0) : bits.getBigInt64(0);
}

function matches(a: number, b: number, { absolute = 0, relative = 0, ulps }: Tolerance): boolean {
  if (a === b) return true;
  if (!Number.isFinite(a) || !Number.isFinite(b)) return false;
  if (Math.abs(a - b) <= Math.max(absolute, relative * Math.max(Math.abs(a), Math.abs(b))))
    return true;
  return ulps !== undefined && Math.abs(Number(rank(a) - rank(b))) <= ulps;
}

/** Whether two lists have one length, and match place by place. */
export function allMatch(a: PointLike, b: PointLike, tolerance: Tolerance = {}): boolean {
  checkOptions(tolerance, LIMITS);
  const given = LIMITS.filter((limit) => tolerance[limit] !== undefined);
  for (const limit of given) checkDistance(tolerance[limit], limit);
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++)
    if (!matches(a[at], b[at], given.length > 0 ? tolerance : USUALLY)) return false;
  return true;
}
