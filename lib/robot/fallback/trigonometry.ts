// A sine and cosine that round alike on every backend; the twin is native/robot/trigonometry.hpp.

export type Round = (value: number) => number;

/** Adding and subtracting this rounds to a whole number. */
const ROUNDER = 1.5 * 2 ** 52;

/** Takes Taylor series at half the angle, which needs no branch, and doubles the result. */
export class Trigonometry {
  sine = 0;
  cosine = 1;
  /** ±1/n!, up to the term that the precision still needs at a quarter turn. */
  private readonly terms = [1];

  constructor(
    private readonly round: Round,
    single: boolean,
  ) {
    for (let n = 1, factorial = 1; n <= (single ? 13 : 21); n++) {
      factorial *= n;
      this.terms.push(round((n & 2 ? -1 : 1) / factorial));
    }
  }

  turnTo(angle: number): void {
    const { round, terms } = this;
    const turns = angle * (0.5 / Math.PI);
    const half = round((turns - (turns + ROUNDER - ROUNDER)) * Math.PI);
    const square = round(half * half);
    let [cosine, sine] = [terms[terms.length - 2], terms[terms.length - 1]];
    for (let n = terms.length - 4; n >= 0; n -= 2) {
      cosine = round(round(cosine * square) + terms[n]);
      sine = round(round(sine * square) + terms[n + 1]);
    }
    sine = round(sine * half);
    this.sine = round((sine + sine) * cosine);
    this.cosine = round(round(cosine - sine) * round(cosine + sine));
  }
}
