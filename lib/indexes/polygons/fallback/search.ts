import { invariant } from '../../../core/base/errors.js';
import type { HitList } from '../../../core/buffers/hit-list.js';
import {
  COUNT_AND_PARITY,
  FEATURE,
  fieldsOf,
  FIRST_LINK,
  GROUP_HEADER,
  groupEnd,
  Layout,
  LENGTH,
  LOWEST,
  MAX_DEPTH,
  NODE_WORDS,
  PARENT,
  RECORD_HEADER,
  RECORD_LINK,
} from '../layout.js';
import { endsBeyond, meet, TOUCHES } from './edge.js';

/** Twin of native/indexes/polygons/search.hpp. */
export class Search {
  private readonly tree: Layout;
  private readonly bounds: Float64Array;
  /** The point, and the right side of the cell that `descend` found for it. */
  private readonly probe = new Float64Array(3);

  constructor(bytes: Uint8Array) {
    this.tree = Layout.of(bytes);
    [this.bounds] = fieldsOf(bytes);
  }

  /** Pushes the features that hold the point, ascending. */
  containing(x: number, y: number, hits: HitList): void {
    const { records } = this.tree;
    let isAscending = true;
    let record = this.descend(x, y);
    for (let depth = 0; record !== 0; depth++, record = records[record + PARENT]) {
      invariant(depth <= MAX_DEPTH, 'records have few ancestors');
      const end = this.endOf(record);
      for (let group = record + RECORD_HEADER; group < end; group = groupEnd(records, group)) {
        if (!this.holds(group, end)) continue;
        const feature = records[group + FEATURE];
        if (hits.count > 0 && feature <= hits.ids[hits.count - 1]) isAscending = false;
        hits.push(feature);
      }
    }
    if (isAscending) return;
    const sorted = hits.ids.subarray(0, hits.count).sort();
    hits.count = 1;
    for (const feature of sorted) if (feature !== sorted[hits.count - 1]) hits.push(feature);
  }

  /** The lowest feature that holds the point, or `NO_ID`. */
  locate(x: number, y: number): number {
    const { records } = this.tree;
    const record = this.descend(x, y);
    const end = this.endOf(record);
    const inherited = records[record + LOWEST];
    for (let group = record + RECORD_HEADER; group < end; group = groupEnd(records, group)) {
      if (records[group + FEATURE] >= inherited) break;
      if (this.holds(group, end)) return records[group + FEATURE];
    }
    return inherited;
  }

  private descend(x: number, y: number): number {
    const { bounds, probe } = this;
    const { nodes, splits, root } = this.tree;
    if (!(x >= bounds[0] && y >= bounds[1] && x <= bounds[2] && y <= bounds[3])) return 0;
    let right = bounds[2];
    // As an int32, a link to a record is negative.
    let link = root | 0;
    for (let depth = 0; link >= 0; depth++) {
      const node = link * NODE_WORDS;
      invariant(depth < MAX_DEPTH && node < nodes.length, 'links lead to a record');
      const east = +(x > splits[node >> 1]);
      const north = +(y > splits[(node >> 1) + 1]);
      if (east === 0) right = splits[node >> 1];
      link = nodes[node + FIRST_LINK + east + 2 * north] | 0;
    }
    probe[0] = x;
    probe[1] = y;
    probe[2] = right;
    return link & ~RECORD_LINK;
  }

  private endOf(record: number): number {
    const { records } = this.tree;
    const end = record + RECORD_HEADER + records[record + LENGTH];
    invariant(end <= records.length, 'records lie within their array');
    return end;
  }

  private holds(group: number, recordEnd: number): boolean {
    const { records, vertices } = this.tree;
    const { probe } = this;
    const end = groupEnd(records, group);
    invariant(end <= recordEnd, 'groups lie within their record');
    let parity = records[group + COUNT_AND_PARITY] & 1;
    for (let at = group + GROUP_HEADER; at < end; at++) {
      const edge = records[at];
      invariant(2 * edge + 3 < vertices.length, 'edges join vertices that exist');
      const meeting = meet(vertices, edge, probe[0], probe[1]);
      if (meeting === TOUCHES) return true;
      parity ^= meeting ^ endsBeyond(vertices, edge, probe[2], probe[1]);
    }
    return parity === 1;
  }
}
