// Shortest paths on WGS 84, by Bessel's auxiliary sphere and the series in Karney, "Algorithms for
// geodesics" (2013). It uses only arithmetic and square roots, so every backend agrees to the bit.
import { angle, COSINE, nearestWhole, RADIANS_PER_DEGREE, SINE, turn } from './sphere.js';

export const RADIUS = 6_378_137;
export const FLATTENING = 1 / 298.257223563;
/** Squared. */
export const ECCENTRICITY = FLATTENING * (2 - FLATTENING);
const SECOND_ECCENTRICITY = ECCENTRICITY / (1 - ECCENTRICITY);
/** The third flattening. */
const N = FLATTENING / (2 - FLATTENING);

/** A latitude, as the sine and cosine of that on the auxiliary sphere. */
export class Parallel {
  sine = 0.5;
  cosine = 0.5;
  /** A step of longitude, per step on the auxiliary sphere. */
  scale = 0.5;

  set(latitude: number): this {
    turn(latitude);
    const bulge = 1 / Math.sqrt(1 - angle[SINE] * angle[SINE] * ECCENTRICITY);
    this.scale = (1 - FLATTENING) * bulge;
    this.sine = angle[SINE] * this.scale;
    this.cosine = angle[COSINE] * bulge;
    return this;
  }
}

/** Angles in radians, each followed by its sine and cosine. */
const STEPS = Float64Array.of(
  ...[Math.PI / 2, 1, 0],
  ...[Math.PI / 4, 0.7071067811865476, 0.7071067811865476],
  ...[Math.PI / 8, 0.3826834323650898, 0.9238795325112867],
  ...[Math.PI / 16, 0.19509032201612828, 0.9807852804032304],
  ...[Math.PI / 32, 0.0980171403295606, 0.9951847266721969],
);

/** An angle of up to half a turn. Known angles come off until the series of the arcsine is short. */
function radiansOf(sine: number, cosine: number): number {
  let taken = 0;
  for (let at = 0; at < STEPS.length; at += 3) {
    if (!(cosine < STEPS[at + 2])) continue;
    const turned = sine * STEPS[at + 2] - cosine * STEPS[at + 1];
    cosine = cosine * STEPS[at + 2] + sine * STEPS[at + 1];
    sine = turned;
    taken += STEPS[at];
  }
  const y = sine * sine;
  const tail = 35 / 1152 + y * (63 / 2816 + y * (231 / 13312 + y * (143 / 10240)));
  return taken + sine * (1 + y * (1 / 6 + y * (3 / 40 + y * (5 / 112 + y * tail))));
}

/** Of the last arc given to `integrate`. `lag` is how far its longitude falls behind the sphere's. */
const integrals = { radians: 0.5, metres: 0.5, lag: 0.5 };

/**
 * Follows an arc of the auxiliary sphere. `clairaut` is the sine of its azimuth at the equator, and
 * `sines` the product of those of its ends' latitudes.
 */
function integrate(sine: number, cosine: number, clairaut: number, sines: number): void {
  const radians = radiansOf(sine, cosine);
  const tilt = 1 - clairaut * clairaut;
  const k = SECOND_ECCENTRICITY * tilt;
  const tail = -7 / 128 + k * (21 / 512 + k * (-33 / 1024));
  const ratio = SECOND_ECCENTRICITY * (1 / 4 + k * (-1 / 8 + k * (5 / 64 + k * tail)));
  const e = ratio * tilt;
  const ee = e * e;
  // Each harmonic is a cosine at the arc's middle, which carries its power of e, times a sine.
  const c1 = e * cosine - 2 * sines * ratio;
  const c2 = 2 * c1 * c1 - ee;
  const c3 = 2 * c1 * c2 - ee * c1;
  const c4 = 2 * c1 * c3 - ee * c2;
  const s1 = 2 * sine;
  const s2 = 2 * cosine * s1;
  const s3 = 2 * cosine * s2 - s1;
  const s4 = 2 * cosine * s3 - s2;
  const length =
    (-1 / 2 + ee * (3 / 16 + ee * (-1 / 32))) * c1 * s1 +
    (-1 / 16 + ee * (1 / 32)) * c2 * s2 -
    (1 / 48) * c3 * s3 -
    (5 / 512) * c4 * s4;
  const lag =
    ((1 - N) / 4 + e * (1 / 8 + e * ((3 + 3 * N) / 64))) * c1 * s1 +
    ((2 - 3 * N) / 32 + e * (3 / 64)) * c2 * s2 +
    (5 / 192) * c3 * s3;
  const lengthScale = 1 + e * (1 + e * (5 / 4 + e * (5 / 4 + e * (81 / 64 + e * (81 / 64)))));
  const lagTail = (3 * N * N - N - 2) / 8 + e * (-(1 + 3 * N) / 16 + e * (-3 / 64));
  const lagScale = 1 + e * ((N - 1) / 2 + e * lagTail);
  integrals.radians = radians;
  integrals.metres = RADIUS * (1 - FLATTENING) * lengthScale * (radians + length);
  integrals.lag = FLATTENING * clairaut * lagScale * (radians + lag);
}

/**
 * Newton's method fails near the antipode, so this halves the range of azimuths. From the end that
 * is farther from the equator, taken as south, the longitude that is reached grows with the azimuth.
 */
function nearAntipode(from: Parallel, to: Parallel, degrees: number): number {
  const excess = Math.abs(to.sine) - Math.abs(from.sine);
  if (excess > 0 || (excess === 0 && to.cosine < from.cosine)) [from, to] = [to, from];
  const [s1, s2] = [-Math.abs(from.sine), from.sine > 0 ? -to.sine : to.sine];
  const [c1, c2] = [from.cosine, to.cosine];
  const widening = Math.max(0, c1 < -s1 ? (c2 - c1) * (c2 + c1) : (s1 - s2) * (s1 + s2));
  let metres = 0;
  let low = [0, 1];
  let high = [0, -1];
  for (let step = 0, azimuth = high; step < 64; step++) {
    const clairaut = azimuth[SINE] * c1;
    const x1 = azimuth[COSINE] * c1;
    const x2 = Math.sqrt(x1 * x1 + widening);
    const tilt = s1 * s1 + x1 * x1;
    const sine = Math.max(0, x1 * s2 - s1 * x2) / tilt;
    integrate(sine, (x1 * x2 + s1 * s2) / tilt, clairaut, s1 * s2);
    const east = clairaut * sine;
    const ahead = (x1 * x2 + clairaut * clairaut * s1 * s2) / tilt;
    const norm = Math.sqrt(east * east + ahead * ahead);
    const miss =
      Math.abs(degrees) * RADIANS_PER_DEGREE - radiansOf(east / norm, ahead / norm) + integrals.lag;
    if (miss < 1e-12) metres = integrals.metres + RADIUS * clairaut * miss;
    if (Math.abs(miss) < 1e-12) break;
    if (miss > 0) low = azimuth;
    else high = azimuth;
    const [y, x] = [low[SINE] + high[SINE], low[COSINE] + high[COSINE]];
    const length = Math.sqrt(x * x + y * y);
    // Due east on the equator never comes back to it, so lean south.
    azimuth = step === 0 ? [1, -1e-100] : [y / length, x / length];
  }
  return metres;
}

/** Of the last `geodesic`: its direction where it ends, and the cotangent of its arc. */
export const arrival = { east: 0.5, north: 0.5, cotangent: 0.5 };

/**
 * The metres between two positions, of which the second is `eastwards` degrees east of the first.
 *
 * Newton's method finds the longitude on the auxiliary sphere. The length's derivatives by longitude
 * are known, and make up for the last miss, so one step serves for a few hundred kilometres.
 */
export function geodesic(from: Parallel, to: Parallel, eastwards: number): number {
  const degrees = eastwards - 360 * nearestWhole(eastwards / 360);
  const cosines = from.cosine * to.cosine;
  const rise = to.sine - from.sine;
  const sum = to.sine + from.sine;
  const inset = to.cosine - from.cosine;
  const nearSide = 0.25 * (rise * rise + inset * inset);
  const farSide = 0.25 * (sum * sum + inset * inset);
  for (let step = 0, omega = (2 * degrees) / (from.scale + to.scale); ; step++) {
    turn(0.5 * omega);
    const sine = 2 * angle[SINE] * angle[COSINE];
    const haversine = angle[SINE] * angle[SINE];
    const cosine = 1 - 2 * haversine;
    // The haversines of the arc and of the rest of half a turn, neither of which cancels.
    const behind = nearSide + cosines * haversine;
    const ahead = farSide + cosines * angle[COSINE] * angle[COSINE];
    const arcSine = 2 * Math.sqrt(behind * ahead);
    const arcCosine = ahead - behind;
    const isAntipodal = step === 0 && arcCosine < -0.998 && cosines > 0;
    const inverse = 1 / (arcSine + 1e-150);
    const clairaut = cosines * sine * inverse;
    integrate(arcSine, arcCosine, clairaut, from.sine * to.sine);
    const miss = (degrees - omega) * RADIANS_PER_DEGREE + integrals.lag;
    const bend = (cosines * cosine - clairaut * clairaut * arcCosine) * inverse;
    const change = miss / (1 - FLATTENING * (clairaut * clairaut + bend * integrals.radians));
    if (3e-14 * arcSine + 1e-28 < miss * miss && !isAntipodal && step < 8) {
      omega += change * (1 / RADIANS_PER_DEGREE);
      continue;
    }
    const turned = isAntipodal ? 0 : change;
    arrival.east = from.cosine * (sine + cosine * turned) * inverse;
    arrival.north =
      (from.cosine * to.sine * (cosine - sine * turned) - from.sine * to.cosine) * inverse;
    arrival.cotangent = arcCosine * inverse;
    return isAntipodal
      ? nearAntipode(from, to, degrees)
      : integrals.metres + RADIUS * miss * (clairaut + 0.5 * bend * change);
  }
}
