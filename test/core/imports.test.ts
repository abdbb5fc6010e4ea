import { expect, it } from 'vitest';
import { importGraph, importProblem } from '../../scripts/imports.js';

const graph = importGraph('lib');

it.each([
  ['geometry/ball', 'search/metrics/options', /may not import search/],
  ['cli/dataset', 'indexes/kdtree/layout', /through its index/],
  ['indexes/kdtree/kd-tree', 'indexes/kdtree/fallback/search', /only its kernels/],
  ['indexes/kdtree/layout', 'indexes/kdtree/kd-tree', /circle/],
  ['core/base/lanes', 'core/bytes/checksum', /circle: bytes -> base/],
  ['indexes/kdtree/layout', 'indexes/geo/index', /circle/],
])('the linter stops %s from importing %s', (file, target, reason) => {
  expect(importProblem(graph, `lib/${file}.ts`, `lib/${target}.ts`)).toMatch(reason);
});
