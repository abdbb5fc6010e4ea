import type { Floats } from '../../core/base/arrays.js';
import type { Precision } from '../../core/bytes/header.js';
import { floatsFor, type Sections } from '../../core/bytes/sections.js';

export const LEAF_SIZE = 32;
/** The children of a node, in every tree over these leaves. */
export const FANOUT = 8;

/**
 * Points as every tree over them stores them. A leaf has `LEAF_SIZE` coordinates for each axis, and
 * then as many ids. Its unused places hold infinite points, which no search finds.
 *
 * A *slot* is the place of a point among all leaves: `leaf * LEAF_SIZE + i`.
 */
export abstract class Leaves {
  /** Two views of the same bytes. */
  points!: Floats;
  ids!: Uint32Array;

  private pointStride = 0;
  private idStride = 0;

  constructor(readonly dimensions: number) {}

  /** How many points the leaf really holds. */
  abstract leafLength(leaf: number): number;

  pointsAt(leaf: number): number {
    return leaf * this.pointStride;
  }

  idsAt(leaf: number): number {
    return (leaf + 1) * this.idStride - LEAF_SIZE;
  }

  /** The place of a point's first coordinate. The next is `LEAF_SIZE` on. */
  pointAt(slot: number): number {
    return this.pointsAt(slot >> 5) + (slot & 31);
  }

  idAt(slot: number): number {
    return this.idsAt(slot >> 5) + (slot & 31);
  }

  pointIn(slot: number): number[] {
    const point: number[] = [];
    for (let axis = 0, at = this.pointAt(slot); axis < this.dimensions; axis++, at += LEAF_SIZE)
      point.push(this.points[at]);
    return point;
  }

  /** A layout's constructor calls this where the leaves come among its arrays. */
  protected takeLeaves(count: number, precision: Precision, sections: Sections): void {
    const type = floatsFor(precision);
    const leafBytes = LEAF_SIZE * (this.dimensions * type.BYTES_PER_ELEMENT + 4);
    this.pointStride = leafBytes / type.BYTES_PER_ELEMENT;
    this.idStride = leafBytes >> 2;
    const start = sections.end;
    this.points = sections.take(type, count * this.pointStride);
    this.ids = sections.view(Uint32Array, start, count * this.idStride);
  }
}

/** Leaves of which only the last is not full, and whose ids are the numbers below `size`. */
export abstract class PackedLeaves extends Leaves {
  constructor(
    dimensions: number,
    public size: number,
  ) {
    super(dimensions);
  }

  get leafCount(): number {
    return Math.ceil(this.size / LEAF_SIZE);
  }

  leafLength(leaf: number): number {
    return Math.min(LEAF_SIZE, this.size - leaf * LEAF_SIZE);
  }

  /** How many children the nodes of `level` have between them. Those of level 0 are the leaves. */
  childCount(level: number): number {
    return ((this.size - 1) >> (5 + 3 * level)) + 1;
  }
}
