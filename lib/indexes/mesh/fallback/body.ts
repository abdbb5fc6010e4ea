import { type Mesh, meshOf } from '../layout.js';
import type { Convex } from './convex.js';

/** The triangles of a mesh, or one solid box or cylinder. */
export class Body {
  private constructor(
    /** The centre and then the half extents of its box. */
    readonly box: Float64Array,
    readonly mesh?: Mesh,
    readonly primitive?: Convex,
  ) {}

  static ofMesh(bytes: Uint8Array): Body {
    const mesh = meshOf(bytes);
    const box = new Float64Array(6);
    for (let axis = 0; axis < 3; axis++) {
      const [low, high] = [mesh.bounds[2 * axis], mesh.bounds[2 * axis + 1]];
      box[axis] = (low + high) * 0.5;
      box[3 + axis] = (high - low) * 0.5;
    }
    return new Body(box, mesh);
  }

  static ofPrimitive(primitive: Convex): Body {
    return new Body(Float64Array.of(0, 0, 0, ...primitive.numbers), undefined, primitive);
  }
}
