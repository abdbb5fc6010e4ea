import { shellsAround } from '../../fallback/containment.js';
import { Stretch } from '../../fallback/crossing.js';
import { Chain } from '../../fallback/layout.js';
import { ID, type Layout } from '../../layout.js';
import { forEachNear } from './near-walk.js';
import type { QueryShape } from './query-shape.js';
import { type Hit, hitInside, INSIDE, isShown, type Limits, Ranking } from './ranking.js';
import { Separation } from './separation.js';
import { Shortcuts } from './shortcuts.js';

/** By how much of each hit is wanted, the distance within which any will do. */
const ENOUGH = { id: Infinity, distance: 0, places: -1 };

const INSIDE_QUERY = { part: 0, vertex: 0, t: INSIDE };

/**
 * The features nearest to a shape, or if only the `id` is wanted, those in reach in order of id. Two
 * shapes meet if their outlines do, or if one holds the start of any part of the other.
 */
export function searchFromShape(
  layout: Layout,
  shape: QueryShape,
  limits: Limits,
  detail: keyof typeof ENOUGH,
): Hit[] {
  if (limits.k === 0 || shape.members.length === 0) return [];
  const ranking = new Ranking(limits);
  const shortcuts = new Shortcuts(layout, limits, ranking, ENOUGH[detail]);
  for (const { chain } of shape.members) {
    const start = { part: chain.part, vertex: chain.first, t: 0 };
    const [x, y] = [shape.layout.xs[chain.first], shape.layout.ys[chain.first]];
    for (const shell of shellsAround(layout, x, y))
      if (isShown(limits, layout, shell)) ranking.offer(hitInside(layout, shell, start));
  }
  forEachNear(
    layout,
    ranking.reach,
    shortcuts,
    (boxes) => shape.keysOf(boxes, ranking.reach),
    (part, box, key) => {
      if (!isShown(limits, layout, part)) return shortcuts.noteWaste();
      const reach = ranking.reachFor(layout, part, ENOUGH[detail]);
      if (reach.distance < ranking.reach.distance) shortcuts.noteWaste();
      if (!(key <= reach.key)) return;
      const own = new Stretch(new Chain(layout, part), box);
      const vertex = own.chain.first;
      if (shape.holds(layout.xs[vertex], layout.ys[vertex])) {
        const id = layout.word(part, ID);
        return ranking.offer({ distance: 0, id, part, vertex, t: 0, onQuery: INSIDE_QUERY });
      }
      const separation = new Separation(reach, limits.ground, ENOUGH[detail], limits.reach === 0);
      shape.forEachNear(box, reach, (member) => separation.search(own, member));
      const { best } = separation;
      if (best !== undefined) ranking.offer(detail === 'id' ? { ...best, distance: 0 } : best);
    },
  );
  return ranking.finish();
}
