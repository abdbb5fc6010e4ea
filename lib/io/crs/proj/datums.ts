// What a transformation between two datums is worth, and what the user is told of it.
import type { Handle, Proj } from './library.js';
import {
  areaOf,
  areEquivalent,
  idOf,
  nameOf,
  semiAxesOf,
  unbound,
  withShiftOf,
} from './objects.js';
import { hasGrid, type Operation, Operations } from './operations.js';
import type { System } from './system.js';

/** Datums of the satellite age lie within this many metres of WGS 84, and pass without a word. */
const MODERN_METRES = 5;
const METRES_PER_DEGREE = 111_195;
const [WGS84_MAJOR, WGS84_MINOR] = [6378137, 6356752.3142];

const datumOf = (proj: Proj, { horizontal }: System): Handle | undefined =>
  proj.create(
    'crs_get_datum_forced',
    proj.create('crs_get_geodetic_crs', horizontal) ?? horizontal,
  );

const isBound = (proj: Proj, { horizontal }: System): boolean =>
  unbound(proj, horizontal) !== horizontal;

export function shareDatum(proj: Proj, a: System, b: System): boolean {
  const [first, second] = [a, b].map((system) => datumOf(proj, system));
  // PROJ takes a datum without a name for any other on its ellipsoid.
  const isNamed = [first, second].every((datum) => !/^unknown/i.test(nameOf(proj, datum)));
  const isShifted = isBound(proj, a) || isBound(proj, b);
  return (isNamed || !isShifted) && areEquivalent(proj, first, second);
}

/** The longitude and latitude that a system is built on, with the shift that it may bring. */
function geographicBase(proj: Proj, system: System): Handle | undefined {
  const { horizontal } = system;
  const base = proj.create('crs_get_geodetic_crs', horizontal);
  const usual = base && proj.create('normalize_for_visualization', base);
  return usual && withShiftOf(proj, usual, horizontal);
}

/** How far an operation between degrees moves the middle of its area, in metres. */
function reach(proj: Proj, operations: Operations, choice: number, { handle }: Operation): number {
  const [west, south, east, north] = areaOf(proj, handle) ?? [0, 0, 20, 90];
  const [x, y] = [(west + east) / 2 - (east < west ? 180 : 0), (south + north) / 2];
  const moved = Float64Array.of(x, y);
  operations.run(choice, moved);
  const turn = ((moved[0] - x + 540) % 360) - 180;
  return METRES_PER_DEGREE * Math.hypot(turn * Math.cos((y * Math.PI) / 180), moved[1] - y);
}

export function isModern(proj: Proj, system: System, wgs84: System): boolean {
  const [major = 0, minor = 0] = semiAxesOf(proj, system.horizontal) ?? [];
  if (Math.abs(major - WGS84_MAJOR) + Math.abs(minor - WGS84_MINOR) > 0.01) return false;
  const datum = datumOf(proj, system);
  if (datum && idOf(proj, datum) === 'EPSG:6326') return true;
  // With a prime meridian beside it, PROJ forgets the name of this datum.
  if (/\+datum=WGS84\b/.test(system.crs.definition ?? '') && !isBound(proj, system)) return true;
  const horizontal = geographicBase(proj, system);
  const operations =
    horizontal && Operations.between(proj, { horizontal, isSwapped: false }, wgs84);
  const shifts = (operations?.all ?? []).flatMap((operation, choice) =>
    operations && operation && !operation.isBallpark
      ? { accuracy: operation.accuracy ?? 0, metres: reach(proj, operations, choice, operation) }
      : [],
  );
  return (
    shifts.some(({ accuracy }) => accuracy <= MODERN_METRES) &&
    shifts.every(({ metres }) => metres <= MODERN_METRES)
  );
}

/** `used` are the operations that positions have taken, and `strayed` says that some had none. */
export function datumCaveat(
  proj: Proj,
  [old, other]: [old: System, other: System],
  { all, used, strayed }: { all: Operation[]; used: Operation[]; strayed: boolean },
): string {
  const [name, otherName] = [old, other].map((system) => {
    const title = nameOf(proj, datumOf(proj, system));
    return title === 'World Geodetic System 1984' ? 'WGS 84' : `the datum ${JSON.stringify(title)}`;
  });
  const best = all.find(({ isBallpark }) => !isBallpark);
  if (!best)
    return `no transformation is known between ${name} and ${otherName}, so they are taken as equal, which may be wrong by hundreds of metres`;
  const exact = used.filter(({ isBallpark }) => !isBallpark);
  const worst = Math.max(
    ...(exact.length > 0 ? exact : [best]).map(({ accuracy }) => accuracy ?? Infinity),
  );
  const accuracy =
    worst === Infinity
      ? `by ${isBound(proj, old) || isBound(proj, other) ? 'the parameters in its definition' : 'a transformation'}, whose accuracy is unknown`
      : `with an accuracy of about ${Math.max(Number(worst.toPrecision(3)), 1)} m`;
  const grid = hasGrid(proj, old, other)
    ? '; to do better takes a datum grid, which Orthant does not have'
    : '';
  const strays =
    strayed || exact.length < used.length
      ? '; but some positions are outside the area where that holds, and may be wrong by hundreds of metres'
      : '';
  return `${name} is related to ${otherName} ${accuracy}${grid}${strays}`;
}
