import type { Floats } from '../../core/base/arrays.js';
import { NO_ID } from '../../core/base/limits.js';
import { type Header, readHeader } from '../../core/bytes/header.js';
import { floatsFor, perBlock, Sections } from '../../core/bytes/sections.js';
import { type Counts, leafOf, Nodes, readCounts, WIDTH } from '../../search/hierarchy/layout.js';

/** Nodes over leaves of triangles. Lane `i` of leaf `l` is place `l * WIDTH + i`. */
export class Mesh extends Nodes {
  /** The minimum and the maximum of the whole mesh on each axis. */
  readonly bounds: Floats;
  /** By place; `NO_ID` where there is no triangle. */
  readonly ids: Uint32Array;
  /** For each leaf, corner and axis, the values of its lanes; NaN where there is no triangle. */
  readonly corners: Floats;
  /** As given, for a refit. Empty if each three vertices were a triangle. */
  readonly indices: Uint32Array;

  constructor(header: Header, counts: Counts, sections: Sections) {
    super(header, counts, sections);
    const type = floatsFor(header.precision);
    this.bounds = sections.take(type, 6);
    this.ids = sections.take(Uint32Array, counts.leaves * WIDTH);
    this.corners = sections.take(type, counts.leaves * WIDTH * 9);
    this.indices = sections.take(Uint32Array, counts.indices);
  }

  override get leavesAreItems(): boolean {
    return false;
  }

  override encloseLeaf(slot: number, to: Floats): void {
    const first = leafOf(this.children[slot]) * WIDTH;
    this.enclose(first, first + WIDTH, to);
  }

  override readItem(place: number, to: number[], offset: number): number {
    if (this.ids[place] !== NO_ID) this.enclose(place, place + 1, to, offset);
    return this.ids[place];
  }

  /** Writes the box around the triangles from one place up to another. */
  enclose(begin: number, end: number, to: Floats | number[], offset = 0): void {
    const { corners } = this;
    for (let axis = 0; axis < 3; axis++) {
      let min = Infinity;
      let max = -Infinity;
      for (let place = begin; place < end; place++) {
        for (let corner = 0, at = cornersAt(place) + axis * WIDTH; corner < 3; corner++) {
          const value = corners[at + corner * CORNER];
          if (value < min) min = value;
          if (value > max) max = value;
        }
      }
      to[offset + axis] = min;
      to[offset + 3 + axis] = max;
    }
  }
}

/** How far apart the corners of a triangle are in `Mesh.corners`. Its axes are `WIDTH` apart. */
export const CORNER = 3 * WIDTH;

export const cornersAt = (place: number): number => (place >> 3) * 3 * CORNER + (place & 7);

export const meshOf = perBlock(
  (bytes) => new Mesh(readHeader(bytes), readCounts(bytes), new Sections(bytes)),
);
