// Follows the edges of a path in its own plane, to learn which way round the Earth each goes.
import type { GeometryData } from '../../geometry/array/index.js';
import type { Transformation } from './transformation.js';

export interface Vertex {
  /** In the path's own plane. */
  x: number;
  y: number;
  z: number;
  m: number;
  longitude: number;
  latitude: number;
}

/** A shorter edge cannot hide a turn round the Earth, unless it is near a pole. */
export const LONG_EDGE_METRES = 4e6;
/** An edge is halved until its pieces span this many degrees, but only so many times. */
const [WIDEST_PIECE, MOST_HALVINGS] = [10, 6];
/** No map is as wide as this many long edges. */
const WIDER_THAN_A_MAP = 25;
/** How far along an edge to look for the meridian by which it leaves a pole. */
const NEAR_THE_END = 1e-4;

/** The angle from -180 to 180 that differs from this one by whole turns. */
const wrapped = (degrees: number): number => degrees - 360 * Math.round(degrees / 360);
const isPole = ({ latitude }: Vertex): boolean => Math.abs(latitude) > 90 - 1e-9;

/** Takes each step the short way, so that longitudes run on past 180. */
function unwrap(vertices: Vertex[]): void {
  for (let at = 1; at < vertices.length; at++) {
    const turns = Math.round((vertices[at - 1].longitude - vertices[at].longitude) / 360);
    vertices[at].longitude += 360 * turns;
  }
}

/** Brings unwrapped longitudes back onto the map, with a vertex at each side of every crossing. */
function withJumps(vertices: Vertex[]): Vertex[] {
  const sheetOf = ({ longitude }: Vertex): number => Math.round(longitude / 360);
  return vertices.flatMap((vertex, at) => {
    const before = vertices[Math.max(at - 1, 0)];
    const own = { ...vertex, longitude: wrapped(vertex.longitude) };
    const side = 180 * Math.sign(sheetOf(vertex) - sheetOf(before));
    if (side === 0) return [own];
    const share = (side - wrapped(before.longitude)) / (vertex.longitude - before.longitude);
    const crossing = blend(before, vertex, share);
    return [{ ...crossing, longitude: side }, { ...crossing, longitude: -side }, own];
  });
}

function blend(a: Vertex, b: Vertex, share: number): Vertex {
  const mix = (name: keyof Vertex): number => a[name] + share * (b[name] - a[name]);
  const [x, y, z, m] = [mix('x'), mix('y'), mix('z'), mix('m')];
  return { x, y, z, m, longitude: mix('longitude'), latitude: mix('latitude') };
}

export function middleLongitude(vertices: Vertex[]): number {
  const west = vertices.reduce((least, { longitude }) => Math.min(least, longitude), Infinity);
  const east = vertices.reduce((most, { longitude }) => Math.max(most, longitude), -Infinity);
  return (west + east) / 2;
}

/** Moves a path by whole turns to be nearest to a meridian; nothing if a longitude would pass 360. */
export function centred(vertices: Vertex[], meridian = 0): Vertex[] | undefined {
  const shift = 360 * Math.ceil((middleLongitude(vertices) - meridian) / 360 - 0.5 - 1e-9);
  const moved = vertices.map((vertex) => ({ ...vertex, longitude: vertex.longitude - shift }));
  return moved.every(({ longitude }) => Math.abs(longitude) <= 360) ? moved : undefined;
}

/** The sum over the edges of a step along one axis, times the mean of another. */
function integral(vertices: Vertex[], along: keyof Vertex, of: keyof Vertex): number {
  return vertices.reduce((sum, vertex, at) => {
    const before = vertices[Math.max(at - 1, 0)];
    return sum + ((vertex[along] - before[along]) * (vertex[of] + before[of])) / 2;
  }, 0);
}

export class PathTracer {
  constructor(
    private readonly data: GeometryData,
    private readonly degrees: Float64Array,
    private readonly way: Transformation,
    /** `LONG_EDGE_METRES`, in the unit of the plane. */
    private readonly longEdge: number,
    /** Whether the plane is itself one of angles, where a long edge has no sure meaning. */
    private readonly isAngular: boolean,
  ) {}

  corners(path: number): Vertex[] {
    const { xy, z, m, pathOffsets } = this.data;
    return Array.from({ length: pathOffsets[path + 1] - pathOffsets[path] }, (_, place) => {
      const at = pathOffsets[path] + place;
      const [longitude, latitude] = [this.degrees[2 * at], this.degrees[2 * at + 1]];
      const [x, y] = [xy[2 * at], xy[2 * at + 1]];
      return { x, y, z: z?.[at] ?? NaN, m: m?.[at] ?? NaN, longitude, latitude };
    });
  }

  /** The vertices that give a path its one meaning; nothing if its corners do so as they are. */
  trace(path: number, isRing: boolean): Vertex[] | undefined {
    const given = this.corners(path);
    const isUnsure = (vertex: Vertex, at: number): boolean =>
      Number.isNaN(vertex.longitude) ||
      (this.isAngular && at > 0 && Math.abs(vertex.x - given[at - 1].x) > 180);
    if (given.some(isUnsure)) return undefined;
    const [first, last] = [given[0], given[given.length - 1]];
    if (isRing && (first.x !== last.x || first.y !== last.y)) given.push({ ...first });
    const written = given.map(({ longitude }) => longitude);

    const corners = this.withPolesAsEdges(given, isRing);
    const pieces = corners.map((corner, at) => (at ? this.inside(corners[at - 1], corner) : []));
    const all = corners.flatMap((corner, at) => [...pieces[at], corner]);
    unwrap(all);
    const turn = 360 * Math.round((all[all.length - 1].longitude - all[0].longitude) / 360);
    if (isRing && turn !== 0) return this.polarRing(all, turn);

    const needed = corners.flatMap((corner, at) =>
      at > 0 && Math.abs(corner.longitude - corners[at - 1].longitude) >= 180
        ? [...pieces[at], corner]
        : corner,
    );
    const isAsWritten =
      needed.length === written.length &&
      needed.every(({ longitude }, at) => longitude === written[at]);
    return isAsWritten ? undefined : (centred(needed) ?? withJumps(all));
  }

  private between(a: Vertex, b: Vertex, share: number): Vertex {
    const vertex = blend(a, b, share);
    const position = [vertex.x, vertex.y];
    this.way.apply(position, 2);
    return { ...vertex, longitude: position[0], latitude: position[1] };
  }

  /** Vertices along an edge, so near to one another that each step goes the short way. */
  private inside(a: Vertex, b: Vertex, halvings = 0): Vertex[] {
    const length = Math.hypot(b.x - a.x, b.y - a.y);
    const isShort =
      length <= this.longEdge && Math.abs(wrapped(b.longitude - a.longitude)) <= WIDEST_PIECE;
    const isSenseless = length === 0 || length > WIDER_THAN_A_MAP * this.longEdge;
    if (isShort || isSenseless || halvings === MOST_HALVINGS) return [];
    const middle = this.between(a, b, 0.5);
    if (Number.isNaN(middle.longitude) || (isPole(middle) && !isPole(a))) return [];
    return [
      ...this.inside(a, middle, halvings + 1),
      middle,
      ...this.inside(middle, b, halvings + 1),
    ];
  }

  /** Where the plane has a pole as one point, a path arrives by one meridian and leaves by another. */
  private withPolesAsEdges(given: Vertex[], isRing: boolean): Vertex[] {
    if (!given.some(isPole)) return given;
    const distinct = given.filter(
      ({ x, y }, at) => at === 0 || x !== given[at - 1].x || y !== given[at - 1].y,
    );
    const corners = distinct.flatMap((vertex, at) => {
      if (!isPole(vertex)) return vertex;
      const neighbours = distinct
        .slice(Math.max(at - 1, 0), at + 2)
        .filter((each) => each !== vertex);
      const meridians = neighbours.map(
        (other) => this.between(vertex, other, NEAR_THE_END).longitude,
      );
      const isOwn = (longitude: number): boolean =>
        !(Math.abs(wrapped(longitude - vertex.longitude)) > 360 * NEAR_THE_END);
      if (meridians.every(isOwn)) return vertex;
      return meridians.map((longitude) =>
        isOwn(longitude) ? { ...vertex } : { ...vertex, longitude },
      );
    });
    const isOpen = isRing && corners[0].longitude !== corners[corners.length - 1].longitude;
    return isOpen ? [...corners, { ...corners[0] }] : corners;
  }

  /** A ring whose longitudes come back `turn` degrees from where they started. */
  private polarRing(all: Vertex[], turn: number): Vertex[] {
    const alongPole = all.findIndex(
      (vertex, at) => at > 0 && isPole(vertex) && isPole(all[at - 1]),
    );
    let ring = all;
    if (alongPole >= 0) {
      // It only touches the pole, along which it goes the long way.
      for (const vertex of all.slice(alongPole)) vertex.longitude -= turn;
    } else {
      const pole = this.isOnTheLeft(all) === turn > 0 ? 90 : -90;
      // A ring is taken to hold the nearer pole. To hold the other, it must go there and back.
      if (integral(all, 'longitude', 'latitude') * turn * pole > 0) {
        const jumping = withJumps(all);
        return [...jumping.slice(0, -1), jumping[0]];
      }
      const ends = [all[all.length - 1], all[0]];
      ring = [...all, ...ends.map((vertex) => ({ ...vertex, latitude: pole })), all[0]];
    }
    return centred(ring) ?? withJumps(ring);
  }

  /** Whether the inside of a ring is on its left on the globe. Some planes are mirrored. */
  private isOnTheLeft(ring: Vertex[]): boolean {
    const [{ x, y }] = ring;
    const step = this.longEdge * 1e-8;
    const probe = [x, y, x + step, y, x, y + step];
    this.way.apply(probe, 2);
    const [eastByX, eastByY] = [2, 4].map((at) => wrapped(probe[at] - probe[0]));
    const isMirrored = eastByX * (probe[5] - probe[1]) < eastByY * (probe[3] - probe[1]);
    return integral(ring, 'y', 'x') > 0 !== isMirrored;
  }
}
