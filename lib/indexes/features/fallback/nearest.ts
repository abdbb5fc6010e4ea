import type { HitList } from '../../../core/buffers/hit-list.js';
import { boxAround } from '../boxes.js';
import { INSIDE } from '../kernel.js';
import { FANOUT, FIRST_VERTEX, ID, type Layout } from '../layout.js';
import { nearestFirst, Reach } from './boxes.js';
import { shellsAround } from './containment.js';
import { Chain, type Edge, enterNear, forEachNear } from './layout.js';
import { type Ground, NO_FOOT } from './projection.js';
import { Ranking } from './ranking.js';

export interface NearLimits {
  readonly k: number;
  readonly reach: number;
  readonly outline: boolean;
  /** Hides the ids whose flag is 0. */
  readonly mask?: Uint8Array | undefined;
}

/** Appends two entries for each of the nearest features, as `FeatureKernel.nearest` describes. */
export function findNearest(
  layout: Layout,
  ground: Ground,
  x: number,
  y: number,
  limits: NearLimits,
  out: HitList,
): void {
  if (limits.k === 0) return;
  const ranking = new Ranking(ground, limits.k, limits.reach);
  const projector = ground.projectorAt(x, y);
  const box = boxAround(x, y, x, y);
  const isShown = (part: number): boolean => limits.mask?.[layout.word(part, ID)] !== 0;

  /** Only its nearest edge matters. */
  const searchPart = (part: number): void => {
    const chain = new Chain(layout, part);
    const reach = new Reach(ground.chordOf, ranking.reach.distance);
    let best = NO_FOOT;
    let vertex = Infinity;
    const scan = (edges: (Edge | undefined)[], first: number): void => {
      const keyOf = (lane: number): number => (edges[lane] ? projector.leastKey(edges[lane]) : NaN);
      nearestFirst(edges.length, keyOf, reach, (lane) => {
        const foot = projector.project(edges[lane] as Edge, reach.distance);
        if (!(foot.distance <= reach.distance)) return;
        if (foot.distance === best.distance && first + lane > vertex) return;
        best = foot;
        vertex = first + lane;
        reach.set(foot.distance);
      });
    };
    const descend = (level: number, index: number): void => {
      if (level === 0) return scan(chain.leaf(index), chain.first + index * FANOUT);
      enterNear(chain.boxes(level, index), box, ground.round, reach, (lane) =>
        descend(level - 1, index * FANOUT + lane),
      );
    };
    descend(chain.height, 0);
    if (vertex < Infinity)
      ranking.offer({
        distance: best.distance,
        id: layout.word(part, ID),
        vertex,
        t: best.t,
        part,
      });
  };

  for (const part of limits.outline ? [] : shellsAround(layout, x, y).filter(isShown)) {
    const vertex = layout.word(part, FIRST_VERTEX);
    ranking.offer({ distance: 0, id: layout.word(part, ID), vertex, t: INSIDE, part });
  }
  forEachNear(layout, box, ranking.reach, (part) => {
    if (isShown(part)) searchPart(part);
  });
  for (const { part, distance, vertex, t } of ranking.finish()) {
    out.push(part, distance);
    out.push(vertex, t);
  }
}
