// LAS stores a coordinate as a 32-bit count of steps from an offset.
import { type Floats, isFloat32 } from '../../../core/base/arrays.js';
import { type Cloud, rangeOf } from '../../clouds/cloud.js';

/** The step and the offset of one axis. */
export type Grid = [step: number, offset: number];

const MOST_STEPS = 2 ** 31 - 2;
const FINEST_DIGITS = 9;

const reaches = ([step, offset]: Grid, range: number[]): boolean =>
  range.every((value) => Math.abs((value - offset) / step) <= MOST_STEPS);

/** How far the grid moves any value, beyond the precision that the value has. */
function largestShift(values: Floats, [step, offset]: Grid): number {
  const precision = isFloat32(values) ? 2 ** -24 : 2 ** -50;
  let largest = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    const shift = Math.abs(Math.round((value - offset) / step) * step + offset - value);
    if (shift > largest && shift > precision * Math.abs(value) + 2 ** -50 * Math.abs(offset))
      largest = shift;
  }
  return largest;
}

/** The grid of the sources if it holds every value, and else the coarsest decimal one that does. */
function* candidates(sources: Grid[], middle: number, digits: number): Generator<Grid> {
  if (sources.length > 0) {
    const [step, offset] = sources.reduce((a, b) => (Math.abs(b[0]) < Math.abs(a[0]) ? b : a));
    yield [step, offset];
    yield [step, offset + Math.round((middle - offset) / step) * step];
  }
  for (; digits <= FINEST_DIGITS; digits++) yield [Number(`1e-${digits}`), Math.round(middle)];
}

function gridOf(values: Floats, sources: Grid[], digits: number): [Grid, number] {
  const range = rangeOf(values);
  const middle = (range[0] + range[1]) / 2;
  const reaching = [...candidates(sources, middle, digits)].filter((grid) => reaches(grid, range));
  const exact = reaching.find((grid) => largestShift(values, grid) === 0);
  if (exact) return [exact, 0];
  // Tiles whose grids do not line up keep their scale; anything else gets the finest that reaches.
  const grid = reaching.at(sources.length > 0 ? 0 : -1) ?? [
    10 ** Math.ceil(Math.log10((range[1] - range[0]) / MOST_STEPS)),
    middle,
  ];
  return [grid, largestShift(values, grid)];
}

/** A grid for each of x, y and z. `sources` has those of each LAS file among the inputs. */
export function chooseGrids(
  coordinates: Floats[],
  sources: Grid[][],
  degrees: boolean,
  cloud: Cloud,
): Grid[] {
  const chosen = coordinates.map((values, axis) =>
    gridOf(
      values,
      sources.map((grids) => grids[axis]),
      degrees && axis < 2 ? 7 : 3,
    ),
  );
  const shift = Math.max(...chosen.map(([, moved]) => moved));
  if (shift > 0)
    cloud.warn(
      `LAS holds coordinates as whole steps of one scale from one offset, which moves these by up to ${shift.toPrecision(2)}`,
    );
  const grids = chosen.map(([grid]) => grid);
  const kept = ([step]: Grid, axis: number): boolean =>
    sources.some((source) => source[axis][0] === step);
  if (sources.length > 0 && !grids.every(kept))
    cloud.warn(
      `the scale of the files cannot hold all their points from one offset, so it becomes ${grids.map(([step]) => step).join(', ')}`,
    );
  return grids;
}
