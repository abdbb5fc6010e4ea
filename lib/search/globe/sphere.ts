/** The mean radius of the Earth in metres. */
export const EARTH_RADIUS = 6_371_008.8;

export const RADIANS_PER_DEGREE = Math.PI / 180;

/** Rounds as vector code can, with ties to even. */
export function nearestWhole(value: number): number {
  return value + 1.5 * 2 ** 52 - 1.5 * 2 ** 52;
}

/** The last angle given to `turn`. */
export const angle = new Float64Array(2);
export const SINE = 0;
export const COSINE = 1;

/**
 * Writes the sine and cosine of an angle in degrees to `angle`. Quarter turns come off exactly, so
 * longitudes 180 and -180 are one meridian and a pole is one point. Taylor series serve for the
 * rest, since `Math.sin` is slower and differs between engines.
 */
export function turn(degrees: number): void {
  const quarters = nearestWhole(degrees / 90);
  const x = (degrees - 90 * quarters) * RADIANS_PER_DEGREE;
  const y = x * x;
  let sine = 1 / 6227020800 - y * (1 / 1307674368000);
  sine = 1 / 362880 - y * (1 / 39916800 - y * sine);
  sine = x - x * y * (1 / 6 - y * (1 / 120 - y * (1 / 5040 - y * sine)));
  let cosine = 1 / 479001600 - y * (1 / 87178291200 - y * (1 / 20922789888000));
  cosine = 1 / 40320 - y * (1 / 3628800 - y * cosine);
  cosine = 1 - y * (1 / 2 - y * (1 / 24 - y * (1 / 720 - y * cosine)));
  // The cosine and sine of those quarter turns.
  const quadrant = quarters - 4 * nearestWhole(quarters * 0.25);
  const along = 1 - Math.abs(quadrant);
  const across = quadrant * (1 + along);
  angle[SINE] = sine * along + cosine * across;
  angle[COSINE] = cosine * along - sine * across;
}

/** Writes a position as a point of the unit sphere, where chords are ordered like arcs. */
export function writeUnitVector(
  longitude: number,
  latitude: number,
  to: Float64Array,
  at: number,
): void {
  turn(latitude);
  const fromAxis = angle[COSINE];
  to[at + 2] = angle[SINE];
  turn(longitude);
  to[at] = fromAxis * angle[COSINE];
  to[at + 1] = fromAxis * angle[SINE];
}

/** Never decreases as the chord grows. */
export function chordToMetres(chord: number): number {
  return 2 * EARTH_RADIUS * Math.asin(Math.min(1, chord / 2));
}

/** Infinite once the distance reaches the antipode, so that it takes in every chord. */
export function metresToChord(metres: number): number {
  return metres >= chordToMetres(2) ? Infinity : 2 * Math.sin(metres / (2 * EARTH_RADIUS));
}
