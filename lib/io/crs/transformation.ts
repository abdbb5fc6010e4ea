// From one system to another: off the projection, through WGS 84, and onto the other projection.
import type proj4 from 'proj4';
import { FormatError } from '../../core/base/errors.js';
import { isPosition } from '../../search/globe/globe.js';
import { type Crs, type Datum, inArea, type Shift, type System, WGS84_DATUM } from './crs.js';
import { systemOf } from './systems.js';

type Proj4 = typeof proj4;
interface Xy {
  x: number;
  y: number;
}
interface Converter {
  forward(point: Xy, enforceAxis?: boolean): Xy | null | undefined;
  inverse(point: Xy, enforceAxis?: boolean): Xy | null | undefined;
}

/** Takes coordinates from one system to another. */
export interface Transformation {
  /** Whether it changes anything. */
  readonly moves: boolean;
  /** Changes the first two of every `stride` values in place; to NaN where it has no answer. */
  apply(values: Float64Array | number[], stride: number): void;
  /** What the user should know of its accuracy, for the positions that it has been given so far. */
  readonly caveat: string | undefined;
}

const NOWHERE: Xy = { x: NaN, y: NaN };
/** Zones are often stretched over a whole country, so only this many degrees beyond are suspect. */
const AREA_MARGIN = 15;
/** Datums of the satellite age lie within this many metres of WGS 84, and pass without a word. */
const MODERN_METRES = 5;
/** What proj4 reads in a PROJ string and then ignores, or works out otherwise than PROJ. */
const UNSUPPORTED = /\+(guam|f=|R_A|proj=geocent)/;

export const titleOf = ({ name, title }: Crs): string =>
  name === title ? name : `${name} (${title})`;

const breadth = ([, [west, south, east, north]]: Shift): number =>
  (east - west + (east < west ? 360 : 0)) * (north - south);

/** About how far a shift moves a place: a second of arc is 31 m, and a millionth of the radius 6.4 m. */
function reach([, , [x, y, z, rx = 0, ry = 0, rz = 0, scale = 0]]: Shift): number {
  return Math.hypot(x, y, z) + 31 * Math.hypot(rx, ry, rz) + 6.4 * Math.abs(scale);
}

function isModern({ radius, inverseFlattening, shifts }: Datum): boolean {
  return (
    Math.abs(radius - WGS84_DATUM.radius) < 1 &&
    Math.abs(inverseFlattening - WGS84_DATUM.inverseFlattening) < 0.001 &&
    shifts.some(([accuracy]) => accuracy === Infinity || accuracy <= MODERN_METRES) &&
    shifts.every((shift) => reach(shift) <= MODERN_METRES)
  );
}

/** Between a datum and WGS 84, by the most accurate shift that holds at each position, as in PROJ. */
class DatumStep {
  private readonly shifts: Shift[];
  private readonly widest: Shift | undefined;
  private readonly used = new Map<Shift, Converter>();
  private strayed = false;

  constructor(
    private readonly datum: Datum,
    private readonly proj: Proj4,
  ) {
    this.shifts = datum.shifts.toSorted((a, b) => a[0] - b[0] || breadth(a) - breadth(b));
    this.widest = this.shifts.toSorted((a, b) => breadth(b) - breadth(a))[0];
  }

  step(point: Xy, direction: keyof Converter): Xy {
    if (!this.widest || Number.isNaN(point.x)) return point;
    const local = this.shifts.find(([, area]) => inArea(area, point.x, point.y));
    const shift = local ?? this.widest;
    this.strayed ||= !local;
    if (!this.used.has(shift)) this.used.set(shift, this.converter(shift));
    return this.used.get(shift)?.[direction](point) ?? NOWHERE;
  }

  get caveat(): string | undefined {
    const { datum, widest } = this;
    if (isModern(datum)) return undefined;
    const name = `the datum ${JSON.stringify(datum.name)}`;
    if (!widest)
      return `no transformation is known between ${name} and WGS 84, so they are taken as equal, which may be wrong by hundreds of metres`;
    const used = this.used.size > 0 ? [...this.used.keys()] : [widest];
    const worst = Math.max(...used.map(([accuracy]) => accuracy));
    const accuracy =
      worst === Infinity
        ? 'by the parameters in its definition, whose accuracy is unknown'
        : `with an accuracy of about ${Math.max(worst, 1)} m`;
    const grid = datum.hasGrid
      ? '; to do better takes a datum grid, which Orthant does not have'
      : '';
    const strays = this.strayed
      ? '; but some positions are outside the area where that holds, and may be wrong by hundreds of metres'
      : '';
    return `${name} is related to WGS 84 ${accuracy}${grid}${strays}`;
  }

  private converter(shift: Shift): Converter {
    const { radius, inverseFlattening } = this.datum;
    const minor = inverseFlattening ? radius * (1 - 1 / inverseFlattening) : radius;
    return this.proj(`+proj=longlat +a=${radius} +b=${minor} +towgs84=${shift[2].join()}`, 'WGS84');
  }
}

/** Between a system's coordinates and degrees from Greenwich on its own datum. */
class ProjectionStep {
  strayed = false;
  readonly caveat?: string;
  private readonly converter: Converter | undefined;
  private readonly scale: number;
  private readonly meridian: number;
  /** Only `+axis` means a change: files put east first, whatever order their WKT gives. */
  private readonly turnsAxes: boolean;

  constructor(
    private readonly system: System,
    proj: Proj4,
  ) {
    const { crs, degreesPerUnit = 1, datum } = system;
    let { projection = '' } = system;
    if (typeof projection === 'string' && /\+proj=eqc\b.*\+(ellps|datum|rf)=/.test(projection)) {
      projection = projection.replace(/\+(ellps|datum|a|rf)=\S+/g, '') + ` +R=${datum?.radius}`;
      this.caveat = `programs disagree on ${titleOf(crs)} by up to 25 km; it is taken on a sphere, as in PROJ before 9.8`;
    }
    const degrees = proj.Proj('+proj=longlat +ellps=WGS84');
    const own = Object.assign(proj.Proj(structuredClone(projection) as string), {
      datum: degrees.datum,
    });
    this.converter = crs.kind === 'projected' ? proj(own, degrees) : undefined;
    this.scale = Math.abs(degreesPerUnit - 1) < 1e-9 ? 1 : degreesPerUnit;
    this.meridian = (((own as { from_greenwich?: number }).from_greenwich ?? 0) * 180) / Math.PI;
    this.turnsAxes = typeof projection === 'string' && projection.includes('+axis=');
  }

  get isIdle(): boolean {
    return !this.converter && this.scale === 1 && this.meridian === 0;
  }

  toDegrees(point: Xy): Xy {
    if (!this.converter)
      return { x: point.x * this.scale + this.meridian, y: point.y * this.scale };
    const degrees = this.convert(point, 'forward');
    if (this.isAtHome(degrees)) return degrees;
    const back = this.convert(degrees, 'inverse');
    if (!(Math.hypot(back.x - point.x, back.y - point.y) < 10)) return NOWHERE;
    this.strayed ||= !this.isAtHome(degrees, AREA_MARGIN) && this.system.area !== undefined;
    return degrees;
  }

  fromDegrees(degrees: Xy): Xy {
    if (!this.converter)
      return { x: (degrees.x - this.meridian) / this.scale, y: degrees.y / this.scale };
    const point = this.convert(degrees, 'inverse');
    if (this.isAtHome(degrees)) return point;
    // Far from its area a projection may fold the globe back onto the map.
    const back = this.convert(point, 'forward');
    const turn = Math.abs(((back.x - degrees.x + 900) % 360) - 180);
    return Math.hypot(turn * Math.cos((degrees.y * Math.PI) / 180), back.y - degrees.y) < 1e-4
      ? point
      : NOWHERE;
  }

  private isAtHome({ x, y }: Xy, margin = 0): boolean {
    return this.system.area !== undefined && inArea(this.system.area, x, y, margin);
  }

  private convert({ x, y }: Xy, direction: keyof Converter): Xy {
    try {
      const moved = this.converter?.[direction]({ x, y }, this.turnsAxes);
      return moved && Number.isFinite(moved.x + moved.y) ? moved : NOWHERE;
    } catch {
      return NOWHERE;
    }
  }
}

const IDENTITY: Transformation = { moves: false, apply() {}, caveat: undefined };

function unknown(crs: Crs): FormatError {
  return new FormatError(`no transformation is known for ${titleOf(crs)}`);
}

async function stepsOf(crs: Crs, proj: Proj4): Promise<[ProjectionStep, Datum]> {
  const system = await systemOf(crs);
  const { projection, datum } = system ?? {};
  const onEarth = datum && Math.abs(datum.radius / WGS84_DATUM.radius - 1) < 0.01;
  if (
    !system ||
    !projection ||
    !onEarth ||
    (typeof projection === 'string' && UNSUPPORTED.test(projection))
  )
    throw unknown(crs);
  try {
    return [new ProjectionStep(system, proj), datum];
  } catch {
    throw unknown(crs);
  }
}

function isSame(a: Crs, b: Crs): boolean {
  const isCoded = /^(EPSG|ESRI):\d+$/.test(a.name);
  return a.name === b.name && (isCoded || (a.wkt === b.wkt && a.definition === b.definition));
}

/** Throws a `FormatError` if no way from the one to the other is known. */
export async function transformation(from: Crs, to: Crs): Promise<Transformation> {
  if (isSame(from, to)) return IDENTITY;
  const { default: proj } = await import('proj4');
  const [[off, fromDatum], [onto, toDatum]] = await Promise.all([
    stepsOf(from, proj),
    stepsOf(to, proj),
  ]);
  const sameDatum = JSON.stringify(fromDatum) === JSON.stringify(toDatum);
  // Between two planes, or two systems of degrees, a metre's shift would only spoil the digits.
  const isNeeded = (datum: Datum): boolean =>
    !isModern(datum) || (from.kind !== to.kind && datum.shifts.some((shift) => reach(shift) > 0));
  const [leave, enter] = [fromDatum, toDatum].map((datum) =>
    !sameDatum && isNeeded(datum) ? new DatumStep(datum, proj) : undefined,
  );
  if (off.isIdle && onto.isIdle && !leave && !enter) return IDENTITY;
  return {
    moves: true,
    apply(values, stride) {
      for (let at = 0; at < values.length; at += stride) {
        let point = off.toDegrees({ x: values[at], y: values[at + 1] });
        // A position off the globe is passed on, for the reader to name.
        if (isPosition(point.x, point.y)) {
          point = leave?.step(point, 'forward') ?? point;
          point = enter?.step(point, 'inverse') ?? point;
        }
        ({ x: values[at], y: values[at + 1] } = onto.fromDegrees(point));
      }
    },
    get caveat() {
      const strays = `some positions lie far outside the area of ${titleOf(from)}, so the system or the order of x and y may be wrong`;
      return (
        [off.strayed && strays, off.caveat, onto.caveat, leave?.caveat, enter?.caveat]
          .filter(Boolean)
          .join('; ') || undefined
      );
    },
  };
}
