// What the predicates need of the DE-9IM matrix of two shapes, A and B. Each fact is a bit.
import { FIRST_VERTEX, type Layout, LINE } from '../../layout.js';
import { PREDICATES } from '../kernel.js';
import { type Feature, FEW_PARTS } from './operand.js';

export const MEET = 1;
export const INTERIORS_MEET = 2;
/** The interiors share more than points. */
export const INTERIORS_SHARE_LENGTH = 4;
export const INTERIORS_SHARE_AREA = 8;
/** Some of A is outside B. */
export const A_OUTSIDE = 16;
export const B_OUTSIDE = 32;

/** The facts that a predicate needs, and those that refute it. */
export class Question {
  constructor(
    readonly required: number,
    readonly forbidden = 0,
  ) {}

  involves(facts: number): boolean {
    return ((this.required | this.forbidden) & facts) !== 0;
  }

  holds(facts: number): boolean {
    return (facts & (this.required | this.forbidden)) === this.required;
  }

  /** Whether no further fact could change the answer. */
  isSettled(facts: number): boolean {
    return this.forbidden === 0 ? this.holds(facts) : (facts & this.forbidden) !== 0;
  }
}

function hasLength(layout: Layout, part: number): boolean {
  const { xs, ys } = layout;
  const first = layout.word(part, FIRST_VERTEX);
  for (let at = first + 1, end = layout.endOf(part); at < end; at++)
    if (xs[at] !== xs[first] || ys[at] !== ys[first]) return true;
  return false;
}

function dimensionOf(feature: Feature): number {
  const { layout } = feature;
  if (feature.anyPart((part) => layout.role(part) !== LINE)) return 2;
  return Number(feature.anyPart((part) => hasLength(layout, part)));
}

/** Of the features of one block: 2 with a polygon, else 1 with a line of any length, else 0. */
export class Dimensions {
  /** By first part, for features whose parts take long to scan. */
  private readonly known = new Map<number, number>();

  of(feature: Feature): number {
    if (!feature.hasOver(FEW_PARTS)) return dimensionOf(feature);
    const dimension = this.known.get(feature.first) ?? dimensionOf(feature);
    this.known.set(feature.first, dimension);
    return dimension;
  }
}

function crossesQuestion(a: number, b: number): Question | undefined {
  if (a !== b) return new Question(INTERIORS_MEET | (a < b ? A_OUTSIDE : B_OUTSIDE));
  return a === 1 ? new Question(INTERIORS_MEET, INTERIORS_SHARE_LENGTH) : undefined;
}

function overlapsQuestion(a: number, b: number): Question | undefined {
  if (a !== b) return undefined;
  return new Question((a === 1 ? INTERIORS_SHARE_LENGTH : INTERIORS_MEET) | A_OUTSIDE | B_OUTSIDE);
}

/** There is none where the dimensions of the two, which `a` and `b` give, rule the predicate out. */
export function questionOf(
  predicate: number,
  a: () => number,
  b: () => number,
): Question | undefined {
  switch (PREDICATES[predicate]) {
    case 'intersects':
      return new Question(MEET);
    case 'contains':
      return new Question(INTERIORS_MEET, B_OUTSIDE);
    case 'within':
      return new Question(INTERIORS_MEET, A_OUTSIDE);
    case 'covers':
      return new Question(MEET, B_OUTSIDE);
    case 'coveredBy':
      return new Question(MEET, A_OUTSIDE);
    case 'touches':
      return new Question(MEET, INTERIORS_MEET);
    case 'crosses':
      return crossesQuestion(a(), b());
    case 'overlaps':
      return overlapsQuestion(a(), b());
  }
}
