import type { PointLike } from '../core/input/rows.js';
import { Isometry, Rotation } from '../geometry/index.js';

/** What a joint moves. Frame 0 is the base, of which only `mount` counts. */
export interface Frame {
  /** An earlier frame. */
  readonly parent: number;
  /** Where it stands in its parent when the joint is at 0. */
  readonly mount: Isometry;
  readonly slides: boolean;
  /** The joint's value is `multiplier * q[column] + offset`. */
  readonly column: number;
  readonly multiplier: number;
  readonly offset: number;
}

const IDENTITY = Isometry.identity(3);

/**
 * Where a frame stands in the world, or something that stands at `local` in it, in float64. It walks
 * to the base in plain numbers, since each `Isometry` on the way would cost more than the whole walk.
 */
export function framePose(
  frames: readonly Frame[],
  frame: number,
  q: PointLike,
  local: Isometry = IDENTITY,
): Isometry {
  const { translation, rotation } = local;
  let [x, y, z] = [translation[0], translation[1], translation[2]];
  let [i, j, k, w] = rotation.components;
  for (; ; frame = frames[frame].parent) {
    const { mount, slides, column, multiplier, offset } = frames[frame];
    const value = frame > 0 ? multiplier * q[column] + offset : 0;
    if (slides) {
      z += value;
    } else {
      const s = Math.sin(value / 2);
      const c = Math.cos(value / 2);
      const sine = 2 * s * c;
      const cosine = 1 - 2 * s * s;
      [x, y] = [cosine * x - sine * y, sine * x + cosine * y];
      [i, j, k, w] = [c * i - s * j, c * j + s * i, c * k + s * w, c * w - s * k];
    }
    const { matrix: m } = mount;
    const turn = mount.rotation.components;
    [x, y, z] = [
      m[0] * x + m[4] * y + m[8] * z + m[12],
      m[1] * x + m[5] * y + m[9] * z + m[13],
      m[2] * x + m[6] * y + m[10] * z + m[14],
    ];
    [i, j, k, w] = [
      turn[3] * i + turn[0] * w + turn[1] * k - turn[2] * j,
      turn[3] * j + turn[1] * w + turn[2] * i - turn[0] * k,
      turn[3] * k + turn[2] * w + turn[0] * j - turn[1] * i,
      turn[3] * w - turn[0] * i - turn[1] * j - turn[2] * k,
    ];
    if (frame === 0) return new Isometry([x, y, z], new Rotation([i, j, k, w]));
  }
}

/** The last frame that carries both. */
export function commonFrame(frames: readonly Frame[], a: number, b: number): number {
  while (a !== b) {
    if (a > b) a = frames[a].parent;
    else b = frames[b].parent;
  }
  return a;
}
