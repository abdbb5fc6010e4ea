import { Bvh, FormatError, MeshBvh, NO_ID } from 'orthant';
import { describe, expect, it } from 'vitest';
import { meshOf } from '../../../dist/indexes/mesh/layout.js';
import { nodesOf } from '../../../dist/search/hierarchy/layout.js';
import catalog from '../../catalog/bvh.js';
import { backends } from '../../support/backends.js';
import { ascending, expectError } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';
import { scanIntersecting } from './scans.js';
import { makeBoxes, makeTriangles, soupOf } from './scenes.js';

const boxOf = (triangle) =>
  [Math.min, Math.max].flatMap((pick) =>
    [0, 1, 2].map((i) => pick(triangle[i], triangle[3 + i], triangle[6 + i])),
  );

describe.each(backends)('exports on %s', (backend) => {
  const scenes = [1, 2, 9, 200].flatMap((count) => {
    const triangles = makeTriangles(count, count);
    const boxes = triangles.map(boxOf);
    return [new Bvh(boxes, { backend }), new MeshBvh(soupOf(triangles), { backend })].map(
      (index) => ({ index, boxes }),
    );
  });

  it('flattens to nodes that a search can follow without a stack', () => {
    for (const { index, boxes } of scenes) {
      const nodes = index.flatten();
      expect(nodes).toHaveLength(2 * boxes.length - 1);
      expect(index.flatten((...fields) => fields)).toEqual(nodes.map(Object.values));
      for (const query of [...makeBoxes(10, 3, 1), index.aabb().toArray()]) {
        const found = [];
        for (let at = 0; at < nodes.length;) {
          const { aabb, entry, exit, shape } = nodes[at];
          const hit = scanIntersecting([aabb.toArray()], query).length > 0;
          if (hit && entry === NO_ID) found.push(shape);
          at = hit && entry !== NO_ID ? entry : exit;
        }
        expect(ascending(found)).toEqual(scanIntersecting(boxes, query));
      }
    }
  });

  it('gives a tight binary tree with adjacent siblings', () => {
    for (const { index, boxes } of scenes) {
      const tree = index.toBinaryNodes({ leafSize: 3 });
      const idsBelow = (at) => {
        const { aabb, primitiveCount, firstIndex: first, spare } = tree.node(at);
        const ids = tree.isLeaf(at)
          ? [...tree.primitives.subarray(first, first + primitiveCount)]
          : [first, tree.sibling(first)].flatMap(idsBelow);
        const bounds = [0, 1, 2, 3, 4, 5].map((i) =>
          (i < 3 ? Math.min : Math.max)(...ids.map((id) => boxes[id][i])),
        );
        expect([aabb.toArray(), spare, primitiveCount <= 3]).toEqual([bounds, [0, 0], true]);
        return ids;
      };
      expect(ascending(idsBelow(0))).toEqual([...boxes.keys()]);
    }
    const tree = scenes.at(-1).index.toBinaryNodes();
    expect([tree.isLeftSibling(3), tree.isLeftSibling(4), tree.sibling(4)]).toEqual([
      true,
      false,
      3,
    ]);
    expect([tree.leftSibling(4), tree.rightSibling(3)]).toEqual([3, 4]);
    expectError(() => tree.sibling(0), RangeError, 'ERR_OUT_OF_RANGE');
  });
});

it('outlines a tree in text', () => {
  expect(`${new Bvh([[0, 0, 1, 2]])}`).toBe('Bvh: 1 items, float64\n  item 0 [0, 0, 1, 2]');
  expect(`${new MeshBvh({ positions: [0, 0, 0, 1, 0, 0, 0, 1, 0] })}`).toMatch(
    'triangles 0 [0, 0, 0, 1, 1, 0]',
  );
  expect(`${new Bvh(makeBoxes(2000, 2, 1))}`.split('\n')).toHaveLength(1001);
});

describe('damage after opening', () => {
  it.each([
    [(tree) => (tree.children[0] = 0), /follows its parent/],
    [(tree) => (tree.children[1] = tree.children[0]), /one parent/],
    [(tree) => (tree.boxes[0] = tree.boxes[8]), /holds what lies below/],
    [(tree) => (tree.ids[0] = tree.ids[8]), /stored once/],
    [(tree) => (tree.corners[0] = NaN), /within the limit/],
    [(tree) => (tree.bounds[0] = 0), /bounds/],
  ])('is named by validate: %#', (damage, message) => {
    const bytes = new MeshBvh(soupOf(makeTriangles(200, 1))).toBytes();
    const mesh = MeshBvh.fromBytes(bytes);
    damage(meshOf(bytes));
    expectError(() => mesh.validate(), FormatError, 'ERR_FORMAT', message);
  });

  it('can leave a tree valid but not tight', () => {
    const bytes = new Bvh(makeBoxes(200, 3, 1)).toBytes();
    const bvh = Bvh.fromBytes(bytes);
    const tree = nodesOf(bytes);
    tree.boxes[tree.children.findIndex((child) => child > 0)] -= 1;
    bvh.validate();
    expect(bvh.isTight()).toBe(false);
  });

  it.each([
    ['a cycle of lone children', (children) => children.fill(-1).fill(0, 0, 1)],
    ['a cycle that forks', (children) => children.fill(0)],
    ['a subtree that comes twice', (children) => children.fill(children[0], 1, 8)],
  ])('refuses to make binary nodes of %s', (_, damage) => {
    const bytes = new Bvh(makeBoxes(20, 3, 1)).toBytes();
    const bvh = Bvh.fromBytes(bytes);
    damage(nodesOf(bytes).children);
    expectError(() => bvh.toBinaryNodes(), FormatError, 'ERR_FORMAT');
  });

  it.each(backends)('ends a search of a cycle, and survives noise, on %s', (backend) => {
    const random = seededRandom(1);
    for (const { Index, options, data, ask, explore } of catalog) {
      const saved = new Index(data(150, 1), options).toBytes();
      const damaged = (damage) => {
        const bytes = saved.slice();
        const index = Index.fromBytes(bytes, { backend });
        damage(bytes);
        return index;
      };
      const cyclic = damaged((bytes) => nodesOf(bytes).children.fill(0));
      expectError(() => ask(cyclic), FormatError, 'ERR_FORMAT');
      for (let trial = 0; trial < 10; trial++) {
        const index = damaged((bytes) => {
          for (let i = 0; i < 8; i++)
            bytes[48 + Math.floor(random() ** 3 * (bytes.length - 48))] = 256 * random();
        });
        try {
          ask(index);
          explore(index);
        } catch (error) {
          expect(error.code).toMatch(/^ERR_/);
        }
      }
    }
  });
});
