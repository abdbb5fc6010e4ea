import { type Box, boxAround } from '../../boxes.js';
import { boxIn } from '../../fallback/boxes.js';
import { shellsAround } from '../../fallback/containment.js';
import { Chain, type Edge, pieceOf } from '../../fallback/layout.js';
import { FANOUT, ID, type Layout } from '../../layout.js';
import { enterNear, leastKey, nearestFirst, type Reach } from './bounds.js';
import { forEachNear } from './near-walk.js';
import { mayBeCut, spansOf } from './outline.js';
import { type Foot, nearer, NO_FOOT, Projector } from './projection.js';
import { type Hit, hitInside, isShown, type Limits, Ranking } from './ranking.js';
import { Shortcuts } from './shortcuts.js';

/** The features nearest to a point. */
export function searchFromPoint(
  layout: Layout,
  x: number,
  y: number,
  limits: Limits,
  toOutline: boolean,
): Hit[] {
  if (limits.k === 0) return [];
  const { ground } = limits;
  const ranking = new Ranking(limits);
  const projector = new Projector(ground, x, y);
  const shortcuts = new Shortcuts(
    layout,
    limits,
    ranking,
    -1,
    (part) => projector.project(new Chain(layout, part).leaf(0)[0] as Edge, 0).distance,
  );
  const around = boxAround(x, y, x, y);

  const besideCut = (id: number, vertex: number, edge: Edge, limit: number): Foot =>
    spansOf(layout, id, vertex, edge).reduce((best, [start, end]) => {
      const { distance, t } = projector.project(pieceOf(edge, start, end), limit);
      return nearer(best, distance, start + t * (end - start));
    }, NO_FOOT);

  /** Only its nearest edge matters. */
  const searchPart = (part: number, box: Box, reach: Reach): void => {
    const chain = new Chain(layout, part);
    const id = layout.word(part, ID);
    let best = NO_FOOT;
    let vertex = Infinity;
    const scan = (edges: (Edge | undefined)[], first: number): void => {
      const keyOf = (lane: number): number => (edges[lane] ? projector.leastKey(edges[lane]) : NaN);
      nearestFirst(edges.length, keyOf, reach, (lane) => {
        const edge = edges[lane] as Edge;
        const foot =
          toOutline && mayBeCut(chain, box, edge)
            ? besideCut(id, first + lane, edge, reach.distance)
            : projector.project(edge, reach.distance);
        if (!(foot.distance <= reach.distance) || foot.distance === Infinity) return;
        if (foot.distance === best.distance && first + lane > vertex) return;
        best = foot;
        vertex = first + lane;
        reach.set(foot.distance);
      });
    };
    const descend = (level: number, index: number): void => {
      if (level === 0) return scan(chain.leaf(index), chain.first + index * FANOUT);
      enterNear(chain.boxes(level, index), around, ground, reach, (lane) =>
        descend(level - 1, index * FANOUT + lane),
      );
    };
    descend(chain.height, 0);
    shortcuts.noteDistance(part, best.distance);
    if (vertex < Infinity) ranking.offer({ distance: best.distance, id, part, vertex, t: best.t });
  };

  for (const shell of toOutline ? [] : shellsAround(layout, x, y))
    if (isShown(limits, layout, shell)) ranking.offer(hitInside(layout, shell));
  forEachNear(
    layout,
    ranking.reach,
    shortcuts,
    (boxes) => (lane) => leastKey(around, boxIn(boxes, lane), ground),
    (part, box, key) => {
      if (!isShown(limits, layout, part)) return shortcuts.noteWaste();
      const reach = ranking.reachFor(layout, part);
      if (reach.distance < ranking.reach.distance) shortcuts.noteWaste();
      if (key <= reach.key) searchPart(part, box, reach);
    },
  );
  return ranking.finish();
}
