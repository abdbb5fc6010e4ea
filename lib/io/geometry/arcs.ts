// Circular arcs, as lines.

/** The angle of one straight step. A chord then strays from its arc by 0.004% of the radius. */
const STEP = Math.PI / 180;
const TURN = 2 * Math.PI;

/** The positions after the first of the arc through three. Heights and measures change evenly between them. */
function arcThrough(start: number[], middle: number[], end: number[]): number[][] {
  const [ax, ay] = [middle[0] - start[0], middle[1] - start[1]];
  const [bx, by] = [end[0] - start[0], end[1] - start[1]];
  const [a2, b2] = [ax * ax + ay * ay, bx * bx + by * by];
  const cross = ax * by - ay * bx;
  // An arc that ends where it starts is a whole circle, with the middle position opposite.
  const isCircle = b2 === 0;
  if (!(isCircle ? a2 > 0 : Math.abs(cross) > 1e-12 * Math.sqrt(a2 * b2))) return [middle, end];
  const [cx, cy] = isCircle
    ? [ax / 2, ay / 2]
    : [(a2 * by - b2 * ay) / (2 * cross), (b2 * ax - a2 * bx) / (2 * cross)];
  const radius = Math.hypot(cx, cy);
  const direction = cross < 0 ? -1 : 1;
  const angleOf = ([x, y]: number[]): number => Math.atan2(y - start[1] - cy, x - start[0] - cx);

  function piece(from: number[], to: number[]): number[][] {
    const first = angleOf(from);
    const sweep = (direction * (angleOf(to) - first) + TURN) % TURN;
    const steps = Math.ceil(sweep / STEP - 1e-6) || 1;
    const between = Array.from({ length: steps - 1 }, (_, step) => {
      const share = (step + 1) / steps;
      const angle = first + direction * sweep * share;
      const position = from.map((value, axis) => value + share * (to[axis] - value));
      position[0] = start[0] + cx + radius * Math.cos(angle);
      position[1] = start[1] + cy + radius * Math.sin(angle);
      return position;
    });
    return [...between, to];
  }
  return [...piece(start, middle), ...piece(middle, end)];
}

/** Neighbours that share an arc run along it in opposite ways, and must get the very same vertices. */
function arcEitherWay(start: number[], middle: number[], end: number[]): number[][] {
  if ((start[0] - end[0] || start[1] - end[1]) <= 0) return arcThrough(start, middle, end);
  return [...arcThrough(end, middle, start).reverse().slice(1), end];
}

/** The most vertices that the arcs of one circular string may become. */
const MAX_VERTICES = 2 ** 16;

/** The line along a circular string, in which each arc is three positions and shares one with the next. */
export function alongArcs(positions: number[][]): number[][] {
  if (positions.length === 0) return [];
  if (positions.length % 2 === 0 || positions.length < 3)
    throw new RangeError('a circular string needs an odd number of positions, and at least three');
  const line = [positions[0]];
  for (let at = 2; at < positions.length; at += 2) {
    if (
      line.push(...arcEitherWay(positions[at - 2], positions[at - 1], positions[at])) > MAX_VERTICES
    )
      throw new RangeError(`the arcs of one line make more than ${MAX_VERTICES} vertices`);
  }
  return line;
}
