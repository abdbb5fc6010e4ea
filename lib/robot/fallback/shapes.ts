// The real shapes of a robot's links, twin of native/robot/shapes.cpp and shape.hpp. The hulls that
// those try first only save time.

import { perBlock } from '../../core/bytes/sections.js';
import { type CloudSearch, openCloud } from '../../indexes/collision/index.js';
import { Body, Convex, findClosestPair, relatePoses } from '../../indexes/mesh/index.js';
import { NO_ID } from '../../core/base/limits.js';
import { OUTLINE } from '../outline.js';
import { unpack, type Unpacked } from '../packing.js';
import { KINDS, SCENE, type Scene } from '../scene.js';
import { SHAPE_TABLE } from '../layout.js';
import { shapeSolid, type Solid, storedSolid } from './solids.js';
import { Trigonometry } from './trigonometry.js';

const IDENTITY = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0);
const [ours, theirs, relative, inverse] = Array.from({ length: 4 }, () => new Float64Array(12));

function move(m: Float64Array, x: number, y: number, z: number): number[] {
  return [
    m[0] * x + m[3] * y + m[6] * z + m[9],
    m[1] * x + m[4] * y + m[7] * z + m[10],
    m[2] * x + m[5] * y + m[8] * z + m[11],
  ];
}

function moveBack(m: Float64Array, point: ArrayLike<number>, at = 0): number[] {
  const [x, y, z] = [point[at] - m[9], point[at + 1] - m[10], point[at + 2] - m[11]];
  return [
    m[0] * x + m[1] * y + m[2] * z,
    m[3] * x + m[4] * y + m[5] * z,
    m[6] * x + m[7] * y + m[8] * z,
  ];
}

/** Writes the pose that applies `first`, and then `m`. */
function compose(m: Float64Array, first: Float64Array, to: Float64Array): Float64Array {
  for (let at = 0; at < 12; at += 3) {
    for (let row = 0; row < 3; row++) {
      const turned = m[row] * first[at] + m[3 + row] * first[at + 1] + m[6 + row] * first[at + 2];
      to[at + row] = at < 9 ? turned : turned + m[9 + row];
    }
  }
  return to;
}

/** A part of a scene that is no cloud, in its own coordinates. */
class Shape {
  readonly body: Body;
  readonly radius: number;
  private readonly solid: Solid;
  private readonly seeds: ArrayLike<number> = [0, 0, 0];

  constructor({ parts, numbers }: Scene, blocks: Uint8Array, part: number) {
    const kind = KINDS[parts[4 * part]];
    const sizes = numbers.subarray(16 * part + 12, 16 * part + 16);
    this.radius = sizes[3];
    if (kind === 'roundedBox' || kind === 'cylinder') {
      const convex = new Convex(kind === 'cylinder' ? kind : 'box', sizes.subarray(0, 3));
      this.body = Body.ofPrimitive(convex);
      this.solid = shapeSolid(kind === 'cylinder', sizes);
      return;
    }
    this.body = Body.ofMesh(blocks.subarray(parts[4 * part + 2]));
    this.solid = storedSolid(kind, blocks, parts[4 * part + 2]);
    this.seeds = unpack(OUTLINE, blocks.subarray(parts[4 * part + 3])).seeds;
  }

  /** No point farther than this from the centre of its box is within `reach`. */
  farthest(reach: number): number {
    return Math.hypot(...this.body.box.subarray(3)) + this.widened(reach);
  }

  touchesPoint(point: number[], reach: number): boolean {
    const { box } = this.body;
    const limit = this.widened(reach);
    for (let axis = 0; axis < 3; axis++)
      if (Math.abs(point[axis] - box[axis]) - box[3 + axis] > limit) return false;
    return this.solid.touches(point, reach);
  }

  /** `placement` takes the other to these coordinates. */
  touches(other: Shape, placement: Float64Array, reach: number): boolean {
    reach = reach + this.radius + other.radius;
    relatePoses(placement, IDENTITY, inverse);
    const { id } =
      this.body.mesh && !other.body.mesh
        ? findClosestPair(other.body, this.body, inverse, reach, true)
        : findClosestPair(this.body, other.body, placement, reach, true);
    return id !== NO_ID || this.holdsPartOf(other, placement) || other.holdsPartOf(this, inverse);
  }

  private widened(reach: number): number {
    const { box } = this.body;
    const sum = reach + this.radius;
    return sum + 2 ** -20 * box.reduce((all, value) => all + Math.abs(value), sum);
  }

  /** For shapes whose surfaces do not meet, one point of each connected piece tells. */
  private holdsPartOf({ seeds }: Shape, placement: Float64Array): boolean {
    const { solid } = this;
    for (let at = 0; solid.encloses && at < seeds.length; at += 3)
      if (solid.encloses(move(placement, seeds[at], seeds[at + 1], seeds[at + 2]))) return true;
    return false;
  }
}

/** The parts of a scene, each opened when it is first needed. */
class Parts {
  private readonly scene: Scene;
  private readonly opened: (Shape | CloudSearch | undefined)[] = [];

  constructor(
    scene: Uint8Array,
    private readonly blocks: Uint8Array,
  ) {
    this.scene = unpack(SCENE, scene);
  }

  poseOf(part: number): Float64Array {
    return this.scene.numbers.subarray(16 * part, 16 * part + 12);
  }

  at(part: number): Shape | CloudSearch {
    const { scene, blocks } = this;
    const kind = KINDS[scene.parts[4 * part]];
    return (this.opened[part] ??=
      kind === 'Capt' || kind === 'VoxelTable'
        ? openCloud(blocks.subarray(scene.parts[4 * part + 2]))
        : new Shape(scene, blocks, part));
  }
}

const opened = perBlock((): { parts?: Parts } => ({}));

/** `placement` takes the cloud to the coordinates of the shape. */
function touchesCloud(
  shape: Shape,
  placement: Float64Array,
  cloud: CloudSearch,
  gap: number,
): boolean {
  const reach = gap + cloud.pointRadius;
  const center = moveBack(placement, shape.body.box);
  const radius = shape.farthest(reach) + 2 ** -20 * Math.hypot(...center);
  let touches = false;
  cloud.forEachRunNear(center, radius, (points, begin, end, stride) => {
    for (let at = begin; at < end && !touches; at++) {
      const point = move(placement, points[at], points[at + stride], points[at + 2 * stride]);
      touches = shape.touchesPoint(point, reach);
    }
  });
  return touches;
}

export class Shapes {
  private readonly table: Unpacked<typeof SHAPE_TABLE>;
  private readonly parts: Parts;
  /** The columns of each frame. */
  private readonly poses: Float64Array[];
  private readonly trigonometry = new Trigonometry((value) => value, false);

  constructor(bytes: Uint8Array) {
    const { scene, blocks, mounts } = (this.table = unpack(SHAPE_TABLE, bytes));
    this.parts = new Parts(scene, blocks);
    this.poses = Array.from({ length: mounts.length / 12 }, (_, at) =>
      mounts.slice(12 * at, 12 * at + 12),
    );
  }

  pose(q: ArrayLike<number>): void {
    const { poses, trigonometry } = this;
    const { frames, drives, mounts } = this.table;
    for (let frame = 1; frame < poses.length; frame++) {
      const own = compose(poses[frames[3 * frame]], mounts.subarray(12 * frame), poses[frame]);
      const value = drives[3 * frame] * q[frames[3 * frame + 1]] + drives[3 * frame + 1];
      if (frames[3 * frame + 2]) {
        for (let row = 0; row < 3; row++) own[9 + row] += own[6 + row] * value;
        continue;
      }
      trigonometry.turnTo(value);
      const { sine, cosine } = trigonometry;
      for (let row = 0; row < 3; row++) {
        const x = own[row];
        own[row] = x * cosine + own[3 + row] * sine;
        own[3 + row] = own[3 + row] * cosine - x * sine;
      }
    }
  }

  touchesLink(link: number, other: number, reach: number): boolean {
    const { links } = this.table;
    for (let one = links[3 * link + 1]; one < links[3 * link + 2]; one++) {
      for (let another = links[3 * other + 1]; another < links[3 * other + 2]; another++) {
        if (this.areFar(link, one, other, another, reach)) continue;
        relatePoses(this.placed(link, one, ours), this.placed(other, another, theirs), relative);
        if (this.shapeAt(one).touches(this.shapeAt(another), relative, reach)) return true;
      }
    }
    return false;
  }

  /** A scene always comes with the same blocks. */
  touchesPart(
    link: number,
    scene: Uint8Array,
    blocks: Uint8Array,
    part: number,
    reach: number,
  ): boolean {
    const { links } = this.table;
    const world = (opened(scene).parts ??= new Parts(scene, blocks));
    const obstacle = world.at(part);
    for (let one = links[3 * link + 1]; one < links[3 * link + 2]; one++) {
      const shape = this.shapeAt(one);
      relatePoses(this.placed(link, one, ours), world.poseOf(part), relative);
      const touches =
        obstacle instanceof Shape
          ? shape.touches(obstacle, relative, reach)
          : touchesCloud(shape, relative, obstacle, reach);
      if (touches) return true;
    }
    return false;
  }

  flagPoints(points: ArrayLike<number>, reach: number, flags: Uint8Array): void {
    const { links } = this.table;
    flags.fill(0);
    for (let link = 0; link < links.length / 3; link++) {
      for (let part = links[3 * link + 1]; part < links[3 * link + 2]; part++) {
        const shape = this.shapeAt(part);
        const placement = this.placed(link, part, ours);
        const [x, y, z] = move(placement, shape.body.box[0], shape.body.box[1], shape.body.box[2]);
        const squared = (shape.farthest(reach) + 2 ** -40 * Math.hypot(x, y, z)) ** 2;
        for (let row = 0, at = 0; row < flags.length; row++, at += 3) {
          const own = (points[at] - x) ** 2 + (points[at + 1] - y) ** 2 + (points[at + 2] - z) ** 2;
          if (own <= squared)
            flags[row] ||= +shape.touchesPoint(moveBack(placement, points, at), reach);
        }
      }
    }
  }

  private shapeAt(part: number): Shape {
    return this.parts.at(part) as Shape;
  }

  private placed(link: number, part: number, to: Float64Array): Float64Array {
    return compose(this.poses[this.table.links[3 * link]], this.parts.poseOf(part), to);
  }

  /** Whether two parts are too far apart to touch, by the balls around them. */
  private areFar(
    link: number,
    one: number,
    other: number,
    another: number,
    reach: number,
  ): boolean {
    const { links, balls } = this.table;
    const centerOf = (owner: number, at: number): number[] =>
      move(this.poses[links[3 * owner]], balls[at], balls[at + 1], balls[at + 2]);
    const [a, b] = [centerOf(link, 4 * one), centerOf(other, 4 * another)];
    const apart = (balls[4 * one + 3] + balls[4 * another + 3] + reach) * (1 + 2 ** -20);
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2 > apart * apart;
  }
}

export const shapesOf = perBlock((bytes) => new Shapes(bytes));
