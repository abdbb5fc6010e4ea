import type { PointLike } from '../core/input/rows.js';
import { cross, filled, subtract } from '../geometry/arithmetic.js';
import { type Frame, framePose } from './frames.js';
import type { Link } from './skeleton.js';

/** The geometric Jacobian of a link's origin. A joint that mimics another adds to that one's column. */
export function jacobianOf(frames: readonly Frame[], link: Link, q: PointLike): number[][] {
  const rows = Array.from({ length: 6 }, () => filled(q.length, 0));
  const origin = framePose(frames, link.frame, q).transformPoint(link.pose.translation);
  for (let frame = link.frame; frame > 0; frame = frames[frame].parent) {
    const { slides, column, multiplier } = frames[frame];
    const pose = framePose(frames, frame, q);
    const axis = pose.transformVector([0, 0, 1]);
    const twist = slides ? axis : [...cross(axis, subtract(origin, pose.translation)), ...axis];
    twist.forEach((rate, row) => (rows[row][column] += multiplier * rate));
  }
  return rows;
}
