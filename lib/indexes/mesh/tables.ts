import type { Block } from '../../core/bytes/block.js';
import { after, type Async, type MaybePromise, runSteps } from '../../core/scheduling/jobs.js';
import { WIDTH } from '../../search/hierarchy/layout.js';
import { buildBoundary } from './boundary.js';
import { withoutCopies, type WithoutCopies } from './copies.js';
import { meshOf } from './layout.js';
import { weld, type Welded } from './open-edges.js';

/** What the even-odd rule is given in place of the open edges. */
export const NO_BOUNDARY = new Float64Array(0);

/** What searches work out from the triangles when they first need it. A refit starts anew. */
export class Tables {
  /** Null until a search needs to know. */
  private pruned: WithoutCopies | undefined | null = null;
  private tree: Float64Array | undefined = undefined;

  get byteLength(): number {
    const parts = [this.pruned?.block.bytes, this.pruned?.copies, this.tree];
    return parts.reduce((sum, part) => sum + (part?.byteLength ?? 0), 0);
  }

  /** The bytes to search, in which a mass of equal triangles is one. */
  searched(block: Block): Uint8Array {
    if (this.pruned === null) this.pruned = withoutCopies(block);
    return (this.pruned?.block ?? block).bytes;
  }

  /** What those bytes leave out, once they have been asked for; see `WithoutCopies`. */
  get copies(): Uint32Array | undefined {
    return this.pruned?.copies;
  }

  /** The tree of the open edges of the whole mesh. */
  boundary(bytes: Uint8Array, async: false): Float64Array;
  boundary(bytes: Uint8Array, async: Async): MaybePromise<Float64Array>;
  boundary(bytes: Uint8Array, async: Async): MaybePromise<Float64Array> {
    return (
      this.tree ??
      after(runSteps(buildBoundary(meshOf(bytes)), async), (tree) => (this.tree = tree))
    );
  }
}

/** The triangles of a mesh, by id, over one vertex for each distinct position. */
export function weldedMesh(bytes: Uint8Array): { positions: Float64Array; indices: Uint32Array } {
  const mesh = meshOf(bytes);
  const { vertices, sources } = runSteps(weld(mesh), false) as Welded;
  const positions = new Float64Array(3 * sources.length);
  for (let at = 0; at < positions.length; at++)
    positions[at] = mesh.corners[sources[(at / 3) | 0] + (at % 3) * WIDTH];
  return { positions, indices: vertices };
}
