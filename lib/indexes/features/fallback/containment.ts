import { orientation } from '../../../geometry/orientation.js';
import { boxAround } from '../boxes.js';
import {
  AFTER_SHELL,
  FANOUT,
  HAS_RINGS,
  HOLDS_NORTH_POLE,
  ID,
  type Layout,
  LINE,
  SHELL,
  TAG,
} from '../layout.js';
import { overlaps } from './boxes.js';
import { Chain, forEachOverlapping } from './layout.js';

/** Where a point is to a ring, by the edges that a ray going north from it crosses. */
export function sideOf(ring: Chain, x: number, y: number): 'inside' | 'boundary' | 'outside' {
  const ray = boxAround(x, y, x, Infinity);
  let odd = (ring.layout.word(ring.part, TAG) & HOLDS_NORTH_POLE) !== 0;
  const touches = (level: number, index: number): boolean => {
    if (level > 0) {
      const boxes = ring.boxes(level, index);
      for (let lane = 0; lane < boxes.count; lane++)
        if (overlaps(boxes, lane, ray) && touches(level - 1, index * FANOUT + lane)) return true;
      return false;
    }
    for (const edge of ring.leaf(index)) {
      if (edge === undefined) continue;
      const { ax, ay, bx, by } = edge;
      if (x < Math.min(ax, bx) || x > Math.max(ax, bx) || y > Math.max(ay, by)) continue;
      const side = y < Math.min(ay, by) ? undefined : orientation(ax, ay, bx, by, x, y);
      if (side === 0) return true;
      // A vertex due north counts as west of the ray.
      if (ax <= x !== bx <= x && (side === undefined || side < 0 === ax < bx)) odd = !odd;
    }
    return false;
  };
  return touches(ring.height, 0) ? 'boundary' : odd ? 'inside' : 'outside';
}

/** The shells of the polygons that hold a point: in their shell, and in none of their holes. */
export function shellsAround(layout: Layout, x: number, y: number): number[] {
  const shells: number[] = [];
  if (layout.fields[HAS_RINGS] === 0) return shells;
  let pierced: Set<number> | undefined;
  forEachOverlapping(layout, boxAround(x, y, x, y), (part) => {
    if (layout.role(part) === LINE) return;
    const side = sideOf(new Chain(layout, part), x, y);
    if (layout.role(part) === SHELL) {
      if (side !== 'outside') shells.push(part);
    } else if (side === 'inside')
      (pierced ??= new Set()).add(part - layout.word(part, AFTER_SHELL));
  });
  return shells.filter((shell) => !pierced?.has(shell));
}

/** The ids of their features, ascending. */
export function featuresAround(layout: Layout, x: number, y: number): number[] {
  const ids = shellsAround(layout, x, y).map((shell) => layout.word(shell, ID));
  return ids.sort((a, b) => a - b).filter((id, at) => at === 0 || id !== ids[at - 1]);
}
