import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readMesh } from '../../dist/io/index.js';
import { pack, text, textStl } from './fixtures.js';
import { folderOf, heard } from './vector/files.js';

it('STL may part "end" from "loop", "facet" and "solid"', async () => {
  const parted = text(
    textStl()
      .toString()
      .replace(/end(?=loop|facet|solid)/g, 'end '),
  );
  expect(await readMesh(parted)).toEqual(await readMesh(textStl()));
  const cut = parted.subarray(0, parted.lastIndexOf('end solid'));
  await expect(readMesh(cut)).rejects.toThrow(/cut short/);
});

describe('glTF', () => {
  const TRIANGLE = [0, 0, 0, 1, 0, 0, 0, 1, 0];
  const gltf = (node, accessor) =>
    JSON.stringify({
      asset: { version: '2.0' },
      nodes: [
        { children: [1], translation: [0, 5, 0] },
        { mesh: 0, ...node },
      ],
      meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
      accessors: [{ bufferView: 0, componentType: 5126, count: 3 }, accessor ?? {}],
      bufferViews: [{ buffer: 0, byteLength: 36 }],
      buffers: [
        { byteLength: 36, uri: `data:;base64,${pack('f32', TRIANGLE).toString('base64')}` },
      ],
    });

  it('does not move a skinned mesh by its nodes', async () => {
    const [mesh, warnings] = await heard(readMesh, gltf({ skin: 0, translation: [10, 0, 0] }));
    expect([[...mesh.positions], warnings]).toEqual([TRIANGLE, expect.stringMatching(/rest pose/)]);
  });

  it.each(['a'.repeat(5000), 'a.gltf/a.bin'])(
    'is refused if no file can be its buffer: %#',
    (uri) => {
      const folder = folderOf({ 'a.gltf': gltf({}).replace(/data:[^"]*/, uri) });
      return expect(readMesh(join(folder, 'a.gltf'))).rejects.toThrow(/is not beside it/);
    },
  );

  it('is refused if it counts elements that it has no data for', async () => {
    const zeros = { componentType: 5126, count: 3e7 };
    const sparse = { count: 3e7, indices: { componentType: 5125 }, values: {} };
    const copies = { extensions: { EXT_mesh_gpu_instancing: { attributes: { SCALE: 1 } } } };
    for (const file of [
      gltf({}, zeros).replace('"POSITION":0', '"POSITION":1'),
      gltf({}, zeros).replace('"attributes"', '"indices":1,"attributes"'),
      gltf(copies, zeros),
      gltf(copies, { ...zeros, sparse }),
    ])
      await expect(readMesh(text(file))).rejects.toThrow(/has no data for them/);
  });
});
