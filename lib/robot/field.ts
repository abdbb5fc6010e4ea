// Lower bounds on the distance to a cloud, on a coarse grid. One look-up clears most spheres, and
// also the bounds of links, which are larger than a collider is built to answer quickly.

import { MAX_COORDINATE } from '../core/base/limits.js';
import type { Block } from '../core/bytes/block.js';
import { cloudBox } from '../indexes/collision/index.js';
import { obstaclesFallback } from './fallback/kernels.js';
import { type Field, FIELD_RANGE, ROUGHNESS } from './scene.js';

const CELLS_PER_POINT = 8;
const FEWEST_CELLS = 4096;
/** Within the second-level cache. */
const MOST_CELLS = 2 ** 17;

export function fieldOf({ bytes, header, backend }: Block): Field {
  const box = cloudBox(bytes);
  const most = Math.min(
    MOST_CELLS,
    header.size * (backend.info.name === 'js' ? 1 : CELLS_PER_POINT),
  );
  const lengths = [0, 1, 2].map((axis) => box[3 + axis] - box[axis]);
  const magnitude = Math.max(...Array.from(box, Math.abs));
  // A cloud beyond float32 gets a grid of one cell, which clears nothing.
  if (magnitude > MAX_COORDINATE.float32)
    return { grid: Float32Array.of(0, 0, 0, 0, 0, 0, 0, 1, 1), cells: new Uint8Array(4) };

  const layOut = (width: number): { highs: number[]; strides: number[]; count: number } => {
    const highs = lengths.map((length) => Math.fround(length / width));
    const [x, y, z] = highs.map((high) => Math.floor(high) + 1);
    const layer = (y + FIELD_RANGE) * (z + FIELD_RANGE);
    return { highs, strides: [layer, z + FIELD_RANGE], count: x * layer };
  };
  let width = Math.max(Math.max(...lengths) / 256, ROUGHNESS * magnitude, 1e-12);
  while (layOut(width).count > most + FEWEST_CELLS) width *= 1.05;
  const { highs, strides, count } = layOut(width);
  const grid = Float32Array.of(box[0], box[1], box[2], 1 / width, ...highs, ...strides);
  // Native kernels look up whole words.
  const cells = new Uint8Array(4 * Math.ceil(count / 4));
  backend.kernel(obstaclesFallback).fillField(bytes, header.kind === 'Capt', grid, cells);
  return { grid, cells };
}
