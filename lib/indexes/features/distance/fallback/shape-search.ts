import { shellsAround } from '../../fallback/containment.js';
import { Stretch } from '../../fallback/crossing.js';
import { Chain } from '../../fallback/layout.js';
import { ID, type Layout } from '../../layout.js';
import { Detail } from '../kernel.js';
import { Reach } from './bounds.js';
import { forEachNear } from './near-walk.js';
import type { QueryShape } from './query-shape.js';
import { type Hit, hitInside, INSIDE, isShown, type Limits, Ranking } from './ranking.js';
import { Separation } from './separation.js';
import { Shortcuts } from './shortcuts.js';

/** By `Detail`, the distance within which any hit will do. */
const ENOUGH = [Infinity, 0, -1];

const INSIDE_QUERY = { part: 0, vertex: 0, t: INSIDE };

/**
 * The features nearest to a shape. Two shapes
 * meet if their outlines do, or if one holds the start of any part of the other.
 */
export function searchFromShape(
  layout: Layout,
  shape: QueryShape,
  limits: Limits,
  detail: number,
): Hit[] {
  if (limits.k === 0 || shape.members.length === 0) return [];
  const ranking = new Ranking(limits);
  const nearestOn = (own: Stretch, reach: Reach): Hit | undefined => {
    const { part, first: vertex } = own.chain;
    if (shape.holds(layout.xs[vertex], layout.ys[vertex]))
      return { distance: 0, id: layout.word(part, ID), part, vertex, t: 0, onQuery: INSIDE_QUERY };
    const separation = new Separation(reach, limits.ground, ENOUGH[detail], limits.reach === 0);
    shape.forEachNear(own.box, reach, (member) => separation.search(own, member));
    return separation.best;
  };
  const shortcuts = new Shortcuts(layout, limits, ranking, ENOUGH[detail], (part) => {
    const chain = new Chain(layout, part);
    const reach = new Reach(limits.ground, ranking.reach.distance);
    return nearestOn(new Stretch(chain, chain.bounds), reach)?.distance ?? Infinity;
  });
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
      const hit = nearestOn(new Stretch(new Chain(layout, part), box), reach);
      shortcuts.noteDistance(part, hit?.distance ?? Infinity);
      if (hit !== undefined) ranking.offer(detail === Detail.id ? { ...hit, distance: 0 } : hit);
    },
  );
  return ranking.finish();
}
