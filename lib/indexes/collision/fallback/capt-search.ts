import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import { BRANCH, type CaptLayout } from '../capt-layout.js';
import { OCTET } from '../fields.js';
import { Sphere, type SphereSearch } from './sphere.js';

/** Covers the rounding of the distance to a witness, and of a sphere's keys. */
const SURELY = 1 - 2 ** -17;

/** The steps of native/indexes/collision/capt_search.hpp, for one sphere at a time. */
export class CaptSearch implements SphereSearch {
  readonly sphere: Sphere;
  /** The centre, in units from the origin. */
  private readonly position: Float64Array;
  private readonly greatestReach: number;
  private readonly slack: number;

  constructor(private readonly index: CaptLayout) {
    const { header, fields } = index;
    this.sphere = new Sphere(header, fields.pointRadius);
    this.position = new Float64Array(header.dimensions);
    this.greatestReach = index.greatestReach * (1 + 2 ** -20);
    this.slack = 2 * fields.slack * Math.sqrt(header.dimensions);
  }

  collides(): boolean {
    const { sphere, position, index, slack } = this;
    const { witnesses, links } = index;
    const { dimensions } = sphere;
    const reach = sphere.reach * index.fields.scale;
    let cell = this.locate();
    if (cell < 0) return this.searchTree();
    for (let level = index.fields.depth; ; level--) {
      let at = cell * (dimensions + 1);
      let key = 0;
      for (let axis = 0; axis < dimensions; axis++) {
        const offset = position[axis] - witnesses[at++];
        key += offset * offset;
      }
      const distance = Math.sqrt(key);
      if (distance + slack < reach * SURELY) return true;
      if (sphere.reach > this.greatestReach) return this.searchTree();
      if (Math.sqrt(reach * reach + witnesses[at]) + slack < distance * SURELY) return false;
      if (level === 0 || links[cell] >>> 31 === 0) return this.scan(links[cell]);
      let corner = 0;
      for (let axis = 0; axis < dimensions; axis++)
        corner = 2 * corner + ((position[axis] >> (level - 1)) & 1);
      cell = (links[cell] & ~BRANCH) + corner;
    }
  }

  private scan(list: number): boolean {
    const { sphere } = this;
    const { lists, tree } = this.index;
    if (list === 0) return this.searchTree();
    const last = Math.min(list + lists[list], lists.length - 1);
    for (let at = list + 1; at <= last; at++) {
      if (sphere.touchesAny(tree.points, lists[at], lists[at] + OCTET, LEAF_SIZE)) return true;
    }
    return false;
  }

  /** The root cell of the centre, or -1. */
  private locate(): number {
    const { position } = this;
    const { origin, sides, fields } = this.index;
    if (fields.cellCount === 0) return -1;
    let cell = 0;
    for (let axis = 0; axis < position.length; axis++) {
      const at = (this.sphere.center[axis] - origin[axis]) * fields.scale;
      if (!(at >= 0 && at < sides[axis] << fields.depth)) return -1;
      position[axis] = at;
      cell = cell * sides[axis] + (at >> fields.depth);
    }
    return cell;
  }

  private searchTree(): boolean {
    const { index, sphere } = this;
    const { tree } = index;
    return (
      sphere.mayTouch(index.box, 0, sphere.dimensions, 1) &&
      index.anyLeaf(sphere, (leaf) => {
        const first = tree.pointsAt(leaf);
        return sphere.touchesAny(tree.points, first, first + tree.leafLength(leaf), LEAF_SIZE);
      })
    );
  }
}
