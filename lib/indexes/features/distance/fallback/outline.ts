// The true boundary of polygons on the globe. A map cuts a region open along the antimeridian, and
// draws a pole as an edge. Neither is a boundary, but the antimeridian is where the region ends at it.
import { type Box, boxAround } from '../../boxes.js';
import { overlaps } from '../../fallback/boxes.js';
import { Chain, type Edge, forEachOverlapping } from '../../fallback/layout.js';
import { FANOUT, ID, type Layout, LINE } from '../../layout.js';

/** Two fractions of an edge. */
export type Span = [start: number, end: number];

/** A ring whose box is thinner than this, in degrees, has no inside to be cut. */
const THINNEST = Math.fround(1e-4);

/** Whether an edge of a part, which has this box, lies on the border of the map. */
export function mayBeCut({ layout, part }: Chain, box: Box, { ax, ay, bx, by }: Edge): boolean {
  return (
    ((ax === -180 && bx === -180) || (Math.abs(ay) === 90 && by === ay)) &&
    layout.isRound &&
    layout.role(part) !== LINE &&
    Math.fround(Math.min(box[2] - box[0], box[3] - box[1])) > THINNEST
  );
}

/**
 * What is boundary of an edge that `mayBeCut`, in order. It starts at `vertex` of feature `id`. Both
 * sides of a cut are stored at -180, so the cut is what another edge of the feature covers.
 */
export function spansOf(layout: Layout, id: number, vertex: number, edge: Edge): Span[] {
  if (edge.ay === edge.by) return [];
  const box = boxAround(-180, Math.min(edge.ay, edge.by), -180, Math.max(edge.ay, edge.by));
  const fractionOf = (y: number): number =>
    Math.min(Math.max((y - edge.ay) / (edge.by - edge.ay), 0), 1);
  const covered: Span[] = [];
  const cover = (ring: Chain, level: number, index: number): void => {
    if (level > 0) {
      const boxes = ring.boxes(level, index);
      for (let lane = 0; lane < boxes.count; lane++)
        if (overlaps(boxes, lane, box)) cover(ring, level - 1, index * FANOUT + lane);
      return;
    }
    ring.leaf(index).forEach((other, lane) => {
      if (other?.ax !== -180 || other.bx !== -180 || ring.first + index * FANOUT + lane === vertex)
        return;
      const [from, to] = [fractionOf(other.ay), fractionOf(other.by)];
      if (from !== to) covered.push(from < to ? [from, to] : [to, from]);
    });
  };
  forEachOverlapping(layout, box, (part) => {
    if (layout.word(part, ID) !== id || layout.role(part) === LINE) return;
    const ring = new Chain(layout, part);
    cover(ring, ring.height, 0);
  });
  const spans: Span[] = [];
  let reached = 0;
  for (const [start, end] of [...covered.sort((a, b) => a[0] - b[0]), [1, 1]]) {
    if (start > reached) spans.push([reached, start]);
    reached = Math.max(reached, end);
  }
  return spans;
}
