import type { HitList } from '../../../core/buffers/hit-list.js';
import type { Box } from '../boxes.js';
import { HOLDS_NORTH_POLE, HOLDS_SOUTH_POLE, ID, type Layout, SHELL, TAG } from '../layout.js';
import { shellsAround, sideOf } from './containment.js';
import { Stretch, stretchesMeet } from './crossing.js';
import { Chain, forEachNear, forEachOverlapping } from './layout.js';
import type { Ground } from './projection.js';
import { Ranking } from './ranking.js';
import { Separation } from './separation.js';

function startOf({ layout, first }: Chain): [number, number] {
  return [layout.xs[first], layout.ys[first]];
}

/** Whether a chain is the shell of a polygon that holds the point. */
function holds(chain: Chain, x: number, y: number): boolean {
  const { layout, part } = chain;
  if (layout.role(part) !== SHELL || sideOf(chain, x, y) === 'outside') return false;
  return shellsAround(layout, x, y).includes(part);
}

/**
 * Finds the features of one index that meet a feature of another, or come within `reach` of it.
 * Two shapes meet if their outlines do, or if one holds the start of any part of the other.
 */
export class MeetingSearch {
  constructor(
    private readonly searched: Layout,
    private readonly asking: Layout,
    private readonly ground: Ground,
    private readonly reach: number,
    private readonly measured: boolean,
  ) {}

  /** Appends the hits for the feature whose parts start at `first`: by distance if measured, then by id. */
  run(first: number, out: HitList): void {
    const { asking } = this;
    const ranking = new Ranking(this.ground, Infinity, this.reach);
    for (let part = first, end = asking.featureEnd(first); part < end; part++)
      if (asking.isVisible(part)) this.searchFrom(new Chain(asking, part), ranking);
    for (const { id, distance } of ranking.finish()) out.push(id, distance);
  }

  private searchFrom(chain: Chain, ranking: Ranking): void {
    const { searched, ground, reach, measured } = this;
    const record = (part: number, distance: number): void => {
      const id = searched.word(part, ID);
      if (distance < Infinity)
        ranking.offer({ distance: measured ? distance : 0, id, vertex: 0, t: 0, part });
    };
    const own = new Stretch(chain, chain.bounds);
    const covered: Box = [...own.box];
    if (this.asking.word(chain.part, TAG) & HOLDS_NORTH_POLE) covered[3] = 90;
    if (this.asking.word(chain.part, TAG) & HOLDS_SOUTH_POLE) covered[1] = -90;
    for (const shell of shellsAround(searched, ...startOf(chain))) record(shell, 0);
    const compare = (part: number, box: Box): void => {
      if (ranking.isSettled(searched.word(part, ID))) return;
      const theirs = new Stretch(new Chain(searched, part), box);
      if (stretchesMeet(own, theirs) || holds(chain, ...startOf(theirs.chain))) record(part, 0);
      else if (reach > 0)
        record(part, new Separation(own, theirs, ground, reach, measured).distance);
    };
    if (reach > 0) forEachNear(searched, covered, ranking.reach, compare);
    else forEachOverlapping(searched, covered, compare);
  }
}
