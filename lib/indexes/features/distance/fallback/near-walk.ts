import { invariant } from '../../../../core/base/errors.js';
import type { Box } from '../../boxes.js';
import { type Boxes, boxIn } from '../../fallback/boxes.js';
import { boxesOfNode } from '../../fallback/layout.js';
import type { Layout } from '../../layout.js';
import { nearestFirst, type Reach } from './bounds.js';
import type { Shortcuts } from './shortcuts.js';

/** Visits each part that may be within `reach`, which `visit` may lower. `keysOf` bounds a node's keys. */
export function forEachNear(
  layout: Layout,
  reach: Reach,
  shortcuts: Shortcuts | undefined,
  keysOf: (boxes: Boxes) => (lane: number) => number,
  visit: (part: number, box: Box, key: number) => void,
): void {
  const tree = layout.tree.layout;
  let budget = tree.used;
  const descend = (node: number, level: number): void => {
    invariant(budget-- > 0, 'every node is reached once');
    const boxes = boxesOfNode(layout, node);
    nearestFirst(boxes.count, keysOf(boxes), reach, (lane, key) => {
      const entry = tree.entry(node, lane);
      if (level === 0) {
        if (layout.isVisible(entry)) visit(entry, boxIn(boxes, lane), key);
      } else if (!shortcuts?.skips(entry, level - 1, key)) descend(entry, level - 1);
    });
  };
  descend(tree.root, tree.rootLevel);
}
