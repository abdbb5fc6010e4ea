import { invariant } from '../../core/base/errors.js';
import type { Block } from '../../core/bytes/block.js';
import { validateLeaves } from '../../search/leaves/contents.js';
import { FANOUT } from '../../search/leaves/layout.js';
import { deriveBounds } from './bounds.js';
import { kdTreeFallback } from './fallback/kernels.js';
import type { Layout } from './layout.js';

/** Boxes may share a face. An unused one, from Infinity down, is apart from all. */
function validateSiblings({ boxes, dimensions }: Layout): void {
  const nodeLength = 2 * FANOUT * dimensions;
  const apart = (one: number, other: number): boolean => {
    for (let at = 0; at < nodeLength; at += 2 * FANOUT) {
      if (boxes[one + at + FANOUT] <= boxes[other + at]) return true;
      if (boxes[other + at + FANOUT] <= boxes[one + at]) return true;
    }
    return false;
  };
  for (let first = 0; first < boxes.length; first += nodeLength) {
    for (let one = first + 1; one < first + FANOUT; one++) {
      for (let other = first; other < one; other++)
        invariant(apart(one, other), 'the boxes of siblings do not overlap');
    }
  }
}

/**
 * For the tree that a block starts with. Splits only choose where a search starts, so any value of
 * theirs gives right answers.
 */
export function validateTree(tree: Layout, { backend, bytes, header }: Block): void {
  if (backend.kernel(kdTreeFallback).vouch(bytes)) return;
  validateLeaves(tree, header.precision);
  invariant(
    tree.splitAxes.every((axis) => axis < tree.dimensions),
    'splits are on axes that exist',
  );
  deriveBounds(tree, (array, at, value) =>
    invariant(array[at] === value, 'each node has the tight box and lowest id of its children'),
  );
  validateSiblings(tree);
}
