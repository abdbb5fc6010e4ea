import type { HitList } from '../../../../core/buffers/hit-list.js';
import { forEachOverlapping } from '../../fallback/layout.js';
import { ID, type Layout } from '../../layout.js';
import { Feature, type Member, Operand } from './operand.js';
import { Dimensions, questionOf } from './predicate.js';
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

/** Finds the features of an index that stand in a relation to a shape, with the feature first. */
export class RelationSearch {
  private readonly ofFeatures = new Dimensions();
  private readonly ofShapes = new Dimensions();

  constructor(
    private readonly searched: Layout,
    private readonly predicate: number,
    private readonly mask?: Uint8Array,
  ) {}

  /** Appends their ids, ascending. */
  run(shape: Feature, out: HitList): void {
    for (const [id, { feature, ofFeature, ofShape }] of candidatesFor(
      shape,
      this.searched,
      this.mask,
    )) {
      const question = questionOf(
        this.predicate,
        () => this.ofFeatures.of(feature),
        () => this.ofShapes.of(shape),
      );
      if (question === undefined) continue;
      const [a, b] = [new Operand(feature, ofFeature), new Operand(shape, ofShape)];
      if (new Relation(a, b, question).holds) out.push(id);
    }
  }
}
