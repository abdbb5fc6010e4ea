import { selectBackend } from '../../core/backend/backend.js';
import { Aabb } from '../../geometry/index.js';
import { MeshBvh } from '../../indexes/mesh/index.js';
import { obstaclesFallback } from '../fallback/kernels.js';
import type { Solid } from '../link-shapes.js';
import { packWorld } from '../parts.js';
import type { PackedWorld } from '../scene.js';

const NO_RADII = new Float64Array(0);

/** For each of some points: its signed distance, and the unit vector in which that grows. */
export interface Heights {
  readonly heights: Float64Array;
  readonly slopes: Float64Array;
}

/** Points of the solids that a sphere is likeliest to leave out: all that matter, for flat faces. */
export function extremesOf(solids: readonly Solid[]): Float64Array[] {
  const ways = Aabb.fromCenterSize([0, 0, 0], 2).corners();
  return solids.map(({ shape, pose }) => {
    if (shape instanceof MeshBvh) return pose.transformPoints(shape.welded().positions);
    const points =
      shape instanceof Aabb ? shape.corners() : ways.map((way) => shape.supportPoint(way));
    return pose.transformPoints(points.flat());
  });
}

/** The space that some solids take up. An open mesh counts with all that it winds round. */
export class Region {
  readonly box: Aabb;
  private readonly world: PackedWorld;
  private readonly kernel = selectBackend(undefined).kernel(obstaclesFallback);
  private readonly vertices: (Float64Array | undefined)[];

  constructor(solids: readonly Solid[]) {
    this.world = packWorld(solids, 'filled');
    this.vertices = solids.map(({ shape }) =>
      shape instanceof MeshBvh ? shape.welded().positions : undefined,
    );
    this.box = this.world.parts
      .map(({ box, pose }) => (pose ? box.transformBy(pose) : box))
      .reduce((a, b) => a.union(b));
  }

  /** A height above `limit` is given as Infinity. */
  measure(points: Float64Array, limit = Infinity): Heights {
    const { scene, blocks } = this.world;
    const heights = new Float64Array(points.length / 3);
    const slopes = new Float64Array(points.length);
    void this.kernel.clearanceBatch(
      scene,
      blocks,
      points,
      NO_RADII,
      0,
      limit,
      heights,
      slopes,
      1,
      false,
    );
    return { heights, slopes };
  }

  /** The radius of the least sphere about a point that holds all of it. */
  farthestFrom(center: readonly number[]): number {
    let farthest = 0;
    for (const { kind, number, pose, sizes = [] } of this.world.parts) {
      const [x, y, z] = pose?.inverseTransformPoint(center) ?? center;
      const vertices = this.vertices[number];
      let squared = 0;
      if (vertices) {
        for (let at = 0; at < vertices.length; at += 3) {
          const own =
            (vertices[at] - x) ** 2 + (vertices[at + 1] - y) ** 2 + (vertices[at + 2] - z) ** 2;
          squared = Math.max(squared, own);
        }
      } else {
        const across =
          kind === 'cylinder'
            ? (Math.sqrt(x * x + y * y) + sizes[0]) ** 2
            : (Math.abs(x) + sizes[0]) ** 2 + (Math.abs(y) + sizes[1]) ** 2;
        squared = across + (Math.abs(z) + sizes[2]) ** 2;
      }
      farthest = Math.max(farthest, Math.sqrt(squared) + (sizes[3] ?? 0));
    }
    return farthest;
  }
}
