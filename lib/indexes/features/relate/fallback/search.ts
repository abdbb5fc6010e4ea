import type { HitList } from '../../../../core/buffers/hit-list.js';
import { forEachOverlapping } from '../../fallback/layout.js';
import { ID, type Layout } from '../../layout.js';
import { Feature, type Member, Operand } from './operand.js';
import { questionOf } from './predicate.js';
import { Relation } from './relation.js';

/** A feature, and the parts of it and of the shape whose boxes meet. */
interface Candidate {
  readonly feature: Feature;
  readonly ofFeature: Member[];
  readonly ofShape: Member[];
}

function candidatesFor(shape: Feature, searched: Layout, mask?: Uint8Array): [number, Candidate][] {
  const byId = new Map<number, Candidate>();
  shape.forEachPart((own) =>
    forEachOverlapping(searched, own.box, (part, box) => {
      const id = searched.word(part, ID);
      if (mask?.[id] === 0) return;
      let candidate = byId.get(id);
      if (candidate === undefined) {
        const feature = new Feature(searched, part - searched.numberOf(part));
        byId.set(id, (candidate = { feature, ofFeature: [], ofShape: [] }));
      }
      candidate.ofFeature.push({ part, box });
      candidate.ofShape.push(own);
    }),
  );
  return [...byId].sort(([a], [b]) => a - b);
}

/** Appends the ids of the features that stand in a relation to a shape, with the feature first. */
export function findRelated(
  searched: Layout,
  shape: Feature,
  predicate: number,
  mask: Uint8Array | undefined,
  out: HitList,
): void {
  for (const [id, { feature, ofFeature, ofShape }] of candidatesFor(shape, searched, mask)) {
    const question = questionOf(predicate, feature, shape);
    if (question === undefined) continue;
    const [a, b] = [new Operand(feature, ofFeature), new Operand(shape, ofShape)];
    if (new Relation(a, b, question).holds) out.push(id);
  }
}
