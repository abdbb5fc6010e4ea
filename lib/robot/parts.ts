// From the caller's obstacles to the parts of a scene.

import { wrongType } from '../core/base/errors.js';
import { checkOptions } from '../core/base/checks.js';
import { HEADER_BYTES } from '../core/bytes/header.js';
import { lerp, norm, scale, subtract } from '../geometry/arithmetic.js';
import { checkPoint, checkSameDimensions, checkShapePoint } from '../geometry/checks.js';
import { Aabb, Ball, Capsule, Cuboid, Cylinder, Isometry, Rotation } from '../geometry/index.js';
import { checkIsometry } from '../geometry/isometry.js';
import { Capt, cloudBox, VoxelTable } from '../indexes/collision/index.js';
import { MeshBvh } from '../indexes/mesh/index.js';
import { fieldOf } from './field.js';
import { OUTLINE, outlineOf } from './outline.js';
import { pack, Pile } from './packing.js';
import { type PackedWorld, type Part, sceneOf } from './scene.js';
import { solidRuleOf } from './solidity.js';
import { checkList, MAX_MAGNITUDE } from './tree.js';
import type { Obstacle, PlacedObstacle } from './types.js';

type Solid = Omit<Part, 'number'>;

/** A cloud or a mesh, with the blocks that its `starts` will point to. */
interface Stored extends Solid {
  readonly blocks: readonly Uint8Array[];
}

const CLASSES = [Capt, VoxelTable, MeshBvh, Ball, Capsule, Cuboid, Cylinder, Aabb];
const EXPECTED = 'a Capt, VoxelTable, MeshBvh, Ball, Capsule, Cuboid, Cylinder or Aabb';

const isObstacle = (value: unknown): value is Obstacle =>
  CLASSES.some((type) => value instanceof type);

function roundedBox(half: readonly number[], radius: number, pose: Isometry): Solid {
  const box = new Aabb(scale(half, -1), half).expand(radius);
  return { kind: 'roundedBox', sizes: [...half, radius], pose, box };
}

/** A shape about the origin and along z, and the pose that takes it to its place. */
function describeShape(shape: Ball | Capsule | Cuboid | Cylinder | Aabb, name: string): Solid {
  if (shape instanceof Ball) return roundedBox([0, 0, 0], shape.radius, new Isometry(shape.center));
  if (shape instanceof Cuboid)
    return roundedBox(shape.halfExtents, 0, new Isometry(shape.center, shape.rotation));
  if (shape instanceof Aabb) {
    for (const corner of [shape.min, shape.max]) checkShapePoint(corner, name);
    return roundedBox(scale(shape.size, 0.5), 0, new Isometry(shape.center));
  }
  const { radius, segment } = shape;
  const axis = subtract(segment.b, segment.a);
  const half = norm(axis) / 2;
  const turn = half > 0 ? Rotation.between([0, 0, 1], axis) : undefined;
  const pose = new Isometry(lerp(segment.a, segment.b, 0.5), turn);
  return shape instanceof Capsule
    ? roundedBox([0, 0, half], radius, pose)
    : { ...roundedBox([radius, radius, half], 0, pose), kind: 'cylinder' };
}

const describedClouds = new WeakMap<Uint8Array, Stored>();

function describeCloud(cloud: Capt | VoxelTable): Stored {
  const block = cloud.blockFor(false);
  const { bytes, header } = block;
  const described = describedClouds.get(bytes) ?? {
    kind: header.kind as 'Capt' | 'VoxelTable',
    box: Aabb.fromArray(cloudBox(bytes)).expand(cloud.pointRadius),
    sizes: [0, 0, 0, cloud.pointRadius],
    field: fieldOf(block),
    blocks: [bytes],
  };
  describedClouds.set(bytes, described);
  return described;
}

/** A world that is made anew for each frame need not find out again whether a mesh is closed. */
const describedMeshes = new WeakMap<MeshBvh, Stored>();

function describeMesh(mesh: MeshBvh): Stored {
  const bytes = mesh.toBytes();
  const known = describedMeshes.get(mesh);
  // The header has a checksum, which a refit changes.
  if (known?.blocks[0].subarray(0, HEADER_BYTES).every((byte, at) => byte === bytes[at]))
    return known;
  const rule = solidRuleOf(mesh);
  const described: Stored = {
    kind: rule ?? 'surface',
    box: mesh.aabb(),
    blocks: [bytes, outlineOf(mesh, rule === 'winding' ? mesh.windingTable() : [])],
  };
  describedMeshes.set(mesh, described);
  return described;
}

/** A mesh with all that it winds round, whether or not it is closed. Only spheres can be put to it. */
function describeFilledMesh(mesh: MeshBvh): Stored {
  const openEdges = mesh.windingTable();
  return {
    kind: openEdges.length > 0 && mesh.needsEvenOdd() ? 'evenodd' : 'winding',
    box: mesh.aabb(),
    blocks: [mesh.toBytes(), pack({ openEdges: OUTLINE.openEdges }, { openEdges })],
  };
}

export function readObstacle(item: Obstacle | PlacedObstacle, name: string): PlacedObstacle {
  if (isObstacle(item)) return { shape: item };
  if (item?.shape === undefined) throw wrongType(name, `${EXPECTED}, or { shape, pose }`, item);
  checkOptions(item, ['shape', 'pose']);
  const { shape, pose } = item;
  if (!isObstacle(shape)) throw wrongType(`the shape of ${name}`, EXPECTED, shape);
  if (pose === undefined) return { shape };
  const isometry = checkIsometry(pose, `the pose of ${name}`, 3);
  checkPoint(isometry.translation, `the pose of ${name}`, 3, MAX_MAGNITUDE);
  return { shape, pose: isometry };
}

/** Copies the obstacles, so that nothing can change or detach them under a kernel. */
export function packWorld(
  items: readonly (Obstacle | PlacedObstacle)[],
  openMeshes: 'hollow' | 'filled' = 'hollow',
): PackedWorld {
  const describe = openMeshes === 'filled' ? describeFilledMesh : describeMesh;
  const pile = new Pile();
  const stored = new Map<Obstacle, Solid>();
  const store = (index: Capt | VoxelTable | MeshBvh): Solid => {
    const { blocks, ...solid } = index instanceof MeshBvh ? describe(index) : describeCloud(index);
    const placed = { ...solid, starts: blocks.map((bytes) => pile.add(bytes)) };
    stored.set(index, placed);
    return placed;
  };

  const parts = Array.from(checkList(items, 'obstacles')).flatMap((item, number): Part[] => {
    const name = `obstacle ${number}`;
    const { shape, pose } = readObstacle(item, name);
    if (shape.dimensions !== 0) checkSameDimensions(shape, name, 3);
    const isIndex = 'byteLength' in shape;
    if (isIndex ? shape.size === 0 : shape instanceof Aabb && shape.isEmpty) return [];
    const solid = isIndex ? (stored.get(shape) ?? store(shape)) : describeShape(shape, name);
    const both = pose && solid.pose ? pose.compose(solid.pose) : (pose ?? solid.pose);
    return [{ ...solid, number, pose: both }];
  });
  return { size: items.length, parts, scene: sceneOf(parts), blocks: pile.join() };
}

const cloudWorlds = new WeakMap<Uint8Array, PackedWorld>();

/** A world of one cloud, which is searched where it lies. */
export function cloudAsWorld(cloud: Capt | VoxelTable, async: boolean): PackedWorld {
  const { bytes } = cloud.blockFor(async);
  let world = cloudWorlds.get(bytes);
  if (world === undefined) {
    if (cloud.dimensions !== 0) checkSameDimensions(cloud, 'world', 3);
    const parts = cloud.size === 0 ? [] : [{ ...describeCloud(cloud), number: 0 }];
    cloudWorlds.set(bytes, (world = { size: 1, parts, scene: sceneOf(parts), blocks: bytes }));
  }
  return world;
}
