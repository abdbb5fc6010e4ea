import { perBlock } from '../../core/bytes/sections.js';
import { type Earth, eccentricityOf } from '../../search/globe/earth.js';
import { globe } from '../../search/globe/globe.js';
import {
  angle,
  chordToMetres,
  COSINE,
  EARTH_RADIUS,
  RADIANS_PER_DEGREE,
  SINE,
  turn,
} from '../../search/globe/sphere.js';
import { layoutOf } from './layout.js';
import { Locator } from './locator.js';

/** What features lie on, and so how they are measured. */
export interface Surface {
  toKernel(distance: number): number;
  fromKernel(distance: number): number;
  locatorOf(bytes: Uint8Array): Locator;
}

type Shape = Pick<Earth, 'equatorialRadius' | 'flattening'>;

/** The middle of an edge that is shorter than this, in degrees, gives its length to a micrometre. */
const TINY = 0.01;
/** A longer one is cut into pieces of at most this, each with two points of Gauss and Legendre. */
const PIECE = 1;
const GAUSS_OFFSET = 0.28867513459481287;

/** The length of a line that is straight in longitude and latitude. */
function lengthOn(shape: Shape): (dx: number, y: number, dy: number) => number {
  const squared = eccentricityOf(shape);
  const scale = shape.equatorialRadius * RADIANS_PER_DEGREE;
  const speedAt = (latitude: number, dx: number, dy: number): number => {
    turn(latitude);
    const bulge = 1 / (1 - squared * angle[SINE] * angle[SINE]);
    const east = angle[COSINE] * dx;
    const north = (1 - squared) * bulge * dy;
    return scale * Math.sqrt(bulge * (east * east + north * north));
  };
  return (dx, y, dy) => {
    const extent = Math.max(Math.abs(dx), Math.abs(dy));
    if (dy === 0 || !(extent > TINY && extent < 2000)) return speedAt(y + dy / 2, dx, dy);
    const pieces = Math.ceil(extent / PIECE);
    let sum = 0;
    for (let middle = 0.5; middle < pieces; middle++) {
      sum += speedAt(y + (dy * (middle - GAUSS_OFFSET)) / pieces, dx, dy);
      sum += speedAt(y + (dy * (middle + GAUSS_OFFSET)) / pieces, dx, dy);
    }
    return sum / (2 * pieces);
  };
}

const unchanged = (distance: number): number => distance;

function locators(lengthOf: Locator['lengthOf']): Surface['locatorOf'] {
  return perBlock((bytes) => new Locator(layoutOf(bytes), lengthOf));
}

export const plane: Surface = {
  toKernel: unchanged,
  fromKernel: unchanged,
  locatorOf: locators((dx, _, dy) => Math.sqrt(dx * dx + dy * dy)),
};

export const sphere: Surface = {
  toKernel: (metres) => (metres === Infinity ? metres : globe.toKernelRadius(metres)),
  fromKernel: chordToMetres,
  locatorOf: locators(lengthOn({ equatorialRadius: EARTH_RADIUS, flattening: 0 })),
};

/** Its kernel works in metres. */
export function ellipsoid(earth: Earth): Surface {
  return { ...plane, locatorOf: locators(lengthOn(earth)) };
}
