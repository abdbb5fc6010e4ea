import { allocate } from '../../../core/base/arrays.js';
import type { AllocateLists, Lists } from '../../../core/buffers/lists.js';
import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import { BRANCH, type CaptLayout } from '../capt-layout.js';
import { OCTET } from '../fields.js';
import { Affordance } from './affordance.js';
import { arrangeOctets, onlyRepeats } from './octets.js';

/** In tests of an octet, of which a cell's own updater costs about `CELL_EFFORT`. */
const EFFORT_PER_POINT = 512;
const CELL_EFFORT = 8;
/** Beyond this, the tree is faster than a scan. With more axes, a scan seldom ends early. */
const longestList = (axes: number): number => (axes <= 3 ? 128 : 16);

/** A growing array outside the JavaScript heap, where running out of memory is not fatal. */
class Words {
  items = new Uint32Array(64);
  length = 0;

  push(word: number): void {
    if (this.length === this.items.length) {
      const larger = allocate(Uint32Array, 2 * this.length);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length++] = word;
  }

  append(words: Uint32Array, count: number): void {
    for (let i = 0; i < count; i++) this.push(words[i]);
  }

  view(begin = 0, count = this.length): Uint32Array {
    return this.items.subarray(begin, begin + count);
  }
}

/** Makes the cells of a Capt by the same rules as native/indexes/collision/capt_build.hpp. */
export class CellBuilder {
  private readonly affordance: Affordance;
  private readonly witnessBits: Uint32Array;
  private readonly cellWords: number;
  private readonly witnesses = new Words();
  private readonly links = new Words();
  private readonly lists = new Words();
  /** The cells that wait to be split: for each its number, count, corner and octets. */
  private next = new Words();
  private effortLeft: number;
  /** The corner and the octets of the cell being made. */
  private readonly corner: Uint32Array;
  private readonly octets: Uint32Array;

  constructor(
    private readonly index: CaptLayout,
    private wordsLeft: number,
  ) {
    const { size, dimensions, leafCount } = index.tree;
    this.affordance = new Affordance(index);
    this.witnessBits = new Uint32Array(this.affordance.witness.buffer);
    this.cellWords = dimensions + 2;
    this.effortLeft = EFFORT_PER_POINT * (size + 8);
    this.corner = new Uint32Array(dimensions);
    this.octets = allocate(Uint32Array, (leafCount * LEAF_SIZE) / OCTET);
  }

  /** Three lists of words: the cells' witnesses, their links, and the lists of octets. */
  *build(allocateLists: AllocateLists): Generator<void, Lists> {
    const { index, witnesses, links, lists } = this;
    const { leafCount, dimensions } = index.tree;
    for (let leaf = 0; leaf < leafCount; leaf++) yield arrangeOctets(index.tree, leaf);
    lists.push(0);
    const { rootCount } = index;
    this.wordsLeft -= 1 + this.cellWords * rootCount;
    let width = 2 ** index.fields.depth;
    for (let root = 0; root < rootCount; root++) yield this.addRoot(root, width);
    for (; this.next.length > 0; width /= 2) {
      const level = this.next;
      this.next = new Words();
      for (let at = 0; at < level.length; at += 2 + dimensions + level.items[at + 1]) {
        const octets = level.view(at + 2 + dimensions, level.items[at + 1]);
        yield this.split(level.items[at], level.view(at + 2, dimensions), width, octets);
      }
    }
    const result = allocateLists(witnesses.length + links.length + lists.length);
    [witnesses, links, lists].forEach((words, i) => {
      result.ids.set(words.view(), result.offsets[i]);
      result.offsets[i + 1] = result.offsets[i] + words.length;
    });
    return result;
  }

  private addRoot(root: number, width: number): void {
    const { index, corner, octets, affordance } = this;
    const { tree, sides } = index;
    if (this.effortLeft < 0) {
      affordance.without(NaN);
      return this.addCell(width, 0);
    }
    for (let axis = corner.length - 1; axis >= 0; root = Math.floor(root / sides[axis--]))
      corner[axis] = (root % sides[axis]) * width;
    affordance.moveTo(corner, width);
    let count = 0;
    index.anyLeaf(affordance.around, (leaf) => {
      // No copy of a point is nearer than another, so the filter would keep them all.
      let earlier = leaf > 0 ? tree.pointsAt(leaf - 1) + LEAF_SIZE - OCTET : -1;
      for (let at = tree.pointsAt(leaf); at < tree.pointsAt(leaf) + LEAF_SIZE; at += OCTET) {
        if (earlier < 0 || !onlyRepeats(tree.points, at, earlier, tree.dimensions))
          octets[count++] = at;
        earlier = at;
      }
      return false;
    });
    this.effortLeft -= count;
    this.addCell(width, affordance.filter(octets.subarray(0, count), octets));
  }

  /** The caller has paid for the cell's own words. */
  private addCell(width: number, count: number): void {
    const { links, next, corner, octets, witnessBits } = this;
    const { distance, witness } = this.affordance;
    const { slack, scale, detail, minRadius, pointRadius } = this.index.fields;
    const cell = links.length;
    this.witnesses.append(witnessBits, witnessBits.length);
    links.push(0);
    const farthest = distance + (width / 2 + 3 * slack) * Math.sqrt(corner.length);
    const alwaysCollides = farthest < 0.999 * (minRadius + pointRadius) * scale;
    if (count === 0 || count >= this.wordsLeft || alwaysCollides) return;
    this.wordsLeft -= count + 1;
    const doubt = Math.sqrt(distance * distance + witness[corner.length]) - distance;
    if (width === 1 || count <= 2 || !(doubt * (count + 4) > 2 * detail))
      return this.keepList(cell, octets, count);
    next.push(cell);
    next.push(count);
    next.append(corner, corner.length);
    next.append(octets, count);
  }

  private keepList(cell: number, octets: Uint32Array, count: number): void {
    if (count > longestList(this.index.tree.dimensions)) {
      this.wordsLeft += count + 1;
      return;
    }
    this.links.items[cell] = this.lists.length;
    this.lists.push(count);
    this.lists.append(octets, count);
  }

  private split(cell: number, start: Uint32Array, width: number, octets: Uint32Array): void {
    const { affordance, corner, links, cellWords } = this;
    const children = 2 ** corner.length;
    if (children * (octets.length + 1 + cellWords) > this.wordsLeft || this.effortLeft < 0)
      return this.keepList(cell, octets, octets.length);
    this.effortLeft -= children * (octets.length + CELL_EFFORT);
    this.wordsLeft += octets.length + 1 - cellWords * children;
    links.items[cell] = BRANCH + links.length;
    for (let child = 0; child < children; child++) {
      for (let axis = 0; axis < corner.length; axis++)
        corner[axis] = start[axis] + ((child >> (corner.length - 1 - axis)) & 1) * (width / 2);
      affordance.moveTo(corner, width / 2);
      this.addCell(width / 2, affordance.filter(octets, this.octets));
    }
  }
}
