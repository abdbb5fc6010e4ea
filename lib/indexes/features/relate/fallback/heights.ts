import { angle, RADIANS_PER_DEGREE, SINE, turn } from '../../../../search/globe/sphere.js';

/** Over this many degrees, the three-point rule of Gauss and Legendre is as good as a double. */
const PIECE = 2;
const GAUSS_OFFSET = 0.3872983346207417;
const TERMS = 8;

/** The area between a straight edge and a base line, for each unit of x that the edge spans. */
export class Heights {
  private readonly scale: number;
  private base = 0;

  /** A radius of 0 stands for the plane. `eccentricity` is squared. */
  constructor(
    radius: number,
    private readonly eccentricity: number,
  ) {
    this.scale = radius * radius * (1 - eccentricity) * RADIANS_PER_DEGREE;
  }

  /** A base near the edges keeps small areas from drowning in rounding. */
  setBase(y: number): void {
    this.base = this.scale === 0 ? y : this.zone(y);
  }

  /** For an edge whose y runs from `from` to `to`. */
  mean(from: number, to: number): number {
    const { base, scale } = this;
    if (scale === 0) return (from - base + (to - base)) / 2;
    const rise = to - from;
    let pieces = 1;
    while (pieces * PIECE < Math.abs(rise) && pieces * PIECE < 180) pieces++;
    const at = (place: number): number => this.zone(from + (rise * place) / pieces) - base;
    let sum = 0;
    for (let middle = 0.5; middle < pieces; middle++)
      sum += 5 * (at(middle - GAUSS_OFFSET) + at(middle + GAUSS_OFFSET)) + 8 * at(middle);
    return (scale * sum) / (18 * pieces);
  }

  /**
   * The area from the equator to a latitude, but for `scale`: the integral of (1 - e² s²)^-2 over the
   * sine s, as a series.
   */
  private zone(latitude: number): number {
    turn(latitude);
    const sine = angle[SINE];
    if (this.eccentricity === 0) return sine;
    const ratio = this.eccentricity * sine * sine;
    let sum = 0;
    for (let term = TERMS - 1; term >= 0; term--) sum = sum * ratio + (term + 1) / (2 * term + 1);
    return sine * sum;
  }
}
