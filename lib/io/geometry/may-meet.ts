import type { Box } from '../options.js';

/**
 * Whether shapes inside the `bounds` that a file records could meet a box. A box whose west is above
 * its east crosses the antimeridian, and bounds that could be longitudes are also tried a turn away.
 */
export function mayMeet(bounds: Box, box: Box): boolean {
  if (bounds[1] > box[3] || box[1] > bounds[3]) return false;
  const [east, boxEast] = [bounds, box].map((each) => each[2] + (each[0] > each[2] ? 360 : 0));
  const couldBeDegrees = bounds[0] >= -360 && bounds[2] <= 360;
  // Such bounds may be those of a shape that jumps the antimeridian, and so lies outside them.
  if (couldBeDegrees && bounds[2] - bounds[0] > 180) return true;
  const turns = couldBeDegrees ? [0, -360, 360] : [0];
  return turns.some((turn) => !(bounds[0] > boxEast + turn || box[0] + turn > east));
}
