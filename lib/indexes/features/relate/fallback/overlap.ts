import { LINE } from '../../layout.js';
import type { Heights } from './heights.js';
import { boxesMeet } from './node.js';
import { type Feature, FEW_PARTS, type Member, Operand } from './operand.js';
import { INTERIORS_SHARE_AREA, Question } from './predicate.js';
import { Relation } from './relation.js';
import { Sweep } from './sweep.js';

function hasMoreParts(a: Feature, b: Feature): boolean {
  let count = 0;
  while (a.hasOver(count) && b.hasOver(count)) count++;
  return a.hasOver(count);
}

/**
 * The area that two features share. The exact test comes first, so that rounding cannot give an
 * area to shapes that only touch.
 */
export function overlapOf(first: Feature, second: Feature, heights: Heights): number {
  if (hasMoreParts(first, second)) return overlapOf(second, first, heights);
  const ofFirst: Member[] = [];
  const ofSecond: Member[] = [];
  first.forEachPart((own) => {
    if (first.layout.role(own.part) === LINE) return;
    const pair = (theirs: Member): void => {
      if (!boxesMeet(own.box, theirs.box) || second.layout.role(theirs.part) === LINE) return;
      ofFirst.push(own);
      ofSecond.push(theirs);
    };
    if (second.hasOver(FEW_PARTS)) second.searchParts(own.box, pair);
    else second.forEachPart(pair);
  });
  const [a, b] = [new Operand(first, ofFirst), new Operand(second, ofSecond)];
  const sharesArea = new Relation(a, b, new Question(INTERIORS_SHARE_AREA)).holds;
  return sharesArea ? new Sweep(heights).sharedArea(a, b) : 0;
}
