import { invariant } from '../../core/base/errors.js';
import type { Block } from '../../core/bytes/block.js';
import { LEAF_SIZE } from '../../search/leaves/layout.js';
import { validateTree } from '../kdtree/index.js';
import { boxOfTree, BRANCH, CaptLayout, MAX_CELL_DEPTH } from './capt-layout.js';
import { OCTET, validateRadii } from './fields.js';

/** Gives the places at which lists start. */
function validateLists({ lists, tree }: CaptLayout): Uint8Array {
  const starts = new Uint8Array(lists.length);
  const leafStride = tree.pointsAt(1);
  invariant(lists[0] === 0, 'the first list is empty');
  for (let at = 0; at < lists.length;) {
    starts[at] = 1;
    const end = at + 1 + lists[at];
    invariant(end <= lists.length, 'lists end within their array');
    while (++at < end) {
      const octet = lists[at];
      invariant(
        octet < tree.points.length && octet % leafStride < LEAF_SIZE && octet % OCTET === 0,
        'lists name octets that exist',
      );
    }
  }
  return starts;
}

function validateCells(index: CaptLayout): void {
  const { links, origin, sides, rootCount } = index;
  const { cellCount, scale, slack, depth } = index.fields;
  invariant(
    scale > 0 && slack > 0 && [scale, slack, ...origin].every(Number.isFinite),
    'its lattice has a place and a scale',
  );
  invariant(
    sides.every((side) => side > 0 && side * 2 ** depth <= 2 ** MAX_CELL_DEPTH) &&
      rootCount <= cellCount,
    'its root cells exist',
  );
  const starts = validateLists(index);
  let claimed = rootCount;
  for (let cell = 0, level = depth, levelEnd = rootCount; cell < cellCount; cell++) {
    invariant(cell < claimed, 'each cell is a root or a child');
    if (cell === levelEnd) {
      level--;
      levelEnd = claimed;
    }
    if (links[cell] < BRANCH) {
      invariant(starts[links[cell]] === 1, 'each cell has children or a list');
      continue;
    }
    invariant(level > 0 && links[cell] === BRANCH + claimed, 'children follow level by level');
    claimed += 1 << sides.length;
  }
  invariant(claimed === cellCount, 'each child exists');
}

/** Checks all but the cells' witnesses and choice of octets, which would take a whole build. */
export function validateCapt(block: Block): void {
  const index = CaptLayout.of(block.bytes, block.header);
  const { tree, header, fields, box } = index;
  invariant(header.precision !== 'int32', 'its precision is a floating-point one');
  validateRadii(fields);
  validateTree(tree, block);
  invariant(
    boxOfTree(tree).every((bound, at) => bound === box[at]),
    'it has the tight box of its points',
  );
  if (fields.cellCount > 0) validateCells(index);
}
