import type { Fallback } from '../../core/backend/kernel.js';
import type { Precision } from '../../core/bytes/header.js';
import type { PointLike } from '../../core/input/rows.js';
import { Parts } from '../../core/stored/stored-index.js';
import { CoordinateIndex } from '../../search/neighbors/coordinate-index.js';
import { exactOverIntegers } from '../../search/neighbors/exact-integers.js';
import { spaceOf } from './build.js';
import { pointsOf } from './contents.js';
import { traversalBy } from './fallback/kernels.js';
import type { PivotKernel } from './kernel.js';
import { layoutOf } from './layout.js';
import { validateTree } from './validate.js';

/** What `BallTree` and `VpTree` share: a tree that prunes by distances from pivots. */
export abstract class PivotTree<V, Q = PointLike> extends CoordinateIndex<V, Q> {
  /** @internal */
  declare protected searches: PivotKernel;

  /** @internal */
  protected constructor(parts: Parts, fallback: Fallback<PivotKernel>) {
    const { backend, header } = parts.block;
    super(
      parts,
      exactOverIntegers(backend.kernel(fallback), header, pointsOf, traversalBy),
      spaceOf(header),
    );
  }

  /** How coordinates are stored and distances computed. */
  get precision(): Precision {
    return this.block.header.precision;
  }

  validate(): void {
    const { bytes, header } = this.block;
    const tree = layoutOf(bytes);
    if (!this.searches.vouch(bytes)) validateTree(tree, header);
  }
}
