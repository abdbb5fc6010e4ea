import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { FormatError, MeshBvh, Triangle } from 'orthant';
import { readUrdf } from 'orthant/io';
import { afterAll, expect, it } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'orthant-urdf-meshes-'));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name, text) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

const urdfWith = (filename) =>
  `<robot><link name="a"><collision><geometry><mesh filename="${filename}"/></geometry></collision></link></robot>`;

/** An L of area 3 in the plane z = 1, from a corner that no fan can start at. */
const OUTLINE = '2 1 1  1 1 1  1 2 1  0 2 1  0 0 1  2 0 1';
const INPUTS =
  '<input semantic="NORMAL" source="#n" offset="0"/><input semantic="VERTEX" source="#v" offset="1"/>';
const p = (...vertices) => `<p>${vertices.map((vertex) => `9 ${vertex}`).join(' ')}</p>`;
const INSTANCE = '<instance_geometry url="#g"/>';

const collada = ({
  asset = '',
  surface = `<triangles>${INPUTS}${p(3, 4, 5)}</triangles>`,
  node = INSTANCE,
}) => `<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema"><asset>${asset}</asset>
  <library_geometries><geometry id="g"><mesh>
    <source id="s"><float_array id="f">${OUTLINE}</float_array>
      <technique_common><accessor source="#f" count="6" stride="3"/></technique_common></source>
    <vertices id="v"><input semantic="POSITION" source="#s"/></vertices>${surface}
  </mesh></geometry></library_geometries>
  <library_nodes><node id="part"><translate>0 0 4</translate>${INSTANCE}</node></library_nodes>
  <library_visual_scenes><visual_scene id="all"><node id="top">${node}</node></visual_scene></library_visual_scenes>
  <scene><instance_visual_scene url="#all"/></scene>
</COLLADA>`;

async function shapeOf(parts, options?) {
  const model = await readUrdf(urdfWith(write('part.dae', collada(parts))), {
    spheresPerLink: 1,
    ...options,
  });
  return model.links[0].shapes[0];
}

it.each([
  ['polylist', `<vcount>6</vcount>${p(0, 1, 2, 3, 4, 5)}`, 3],
  ['polygons', p(0, 1, 2, 3, 4, 5), 3],
  ['trifans', p(4, 5, 0, 1, 2, 3), 3],
  ['tristrips', p(5, 0, 4, 1), 1.5],
  ['triangles', p(3, 4, 5, 0, 1, 5), 2.5],
])('reads the %s of COLLADA', async (name, inside, area) => {
  const { positions, indices } = await shapeOf({
    surface: `<${name}>${INPUTS}${inside}</${name}>`,
  });
  const corner = (at) => positions.slice(3 * indices[at], 3 * indices[at] + 3);
  let sum = 0;
  for (let at = 0; at < indices.length; at += 3) {
    const triangle = new Triangle(corner(at), corner(at + 1), corner(at + 2));
    sum += triangle.area;
    expect(triangle.normal[2]).toBe(1);
  }
  expect(sum).toBeCloseTo(area, 12);
});

it.each([
  [{ asset: '<unit meter="0.5"/><up_axis>Y_UP</up_axis>' }, {}, [0, 0, 0.5, 1, 1, 0.5]],
  [{ asset: '<up_axis>Y_UP</up_axis>' }, { applyUpAxis: true }, [0, -1, 0, 2, -1, 2]],
  [{ asset: '<up_axis>X_UP</up_axis>' }, { applyUpAxis: true }, [-2, -1, 0, 0, -1, 2]],
  [
    {
      node: `<translate>1 0 0</translate><rotate>0 0 1 90</rotate><scale>1 3 1</scale>${INSTANCE}`,
    },
    {},
    [-5, 0, 1, 1, 2, 1],
  ],
  [
    {
      node: `<matrix>0 1 0 7 1 0 0 0 0 0 1 0 0 0 0 1</matrix>${INSTANCE}<instance_node url="#part"/>`,
    },
    {},
    [7, 0, 1, 9, 2, 5],
  ],
])('places the scene of %j with %j', async (parts, options, box) => {
  const { positions, indices } = await shapeOf(parts, options);
  expect(new MeshBvh({ positions, indices }).aabb().toArray()).toEqual(
    box.map((value) => expect.closeTo(value, 12)),
  );
});

it.each([
  [{ node: '<instance_node url="#top"/>' }, /instance each other/],
  [{ node: '<instance_geometry url="other.dae#g"/>' }, /no <geometry> "other.dae#g"/],
  [{ node: '<instance_controller url="#skin"/>' }, /skinned/],
  [{ node: `<skew>45 0 1 0 1 0 0</skew>${INSTANCE}` }, /<skew>/],
  [{ surface: `<triangles>${INPUTS}${p(3, 4, 6)}</triangles>` }, /vertex 6/],
  [{ surface: `<triangles>${INPUTS}${p(3, 4, 5, 0)}</triangles>` }, /4 corners/],
  [{ surface: `<lines>${INPUTS}${p(3, 4)}</lines>` }, /no triangles/],
])('names the fault of %j', async (parts, message) => {
  const error = await shapeOf(parts).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(FormatError);
  expect(error.message).toMatch(message);
});

it('finds a package by the name in its package.xml, above the file or beside its package', async () => {
  for (const name of ['arm', 'hand']) {
    write(
      `src/${name}-main/package.xml`,
      `<package><!-- <name>old</name> --><name> ${name} </name></package>`,
    );
    write(`src/${name}-main/${name}.dae`, collada({}));
    const model = await readUrdf(
      write('src/arm-main/urdf/a.urdf', urdfWith(`package://${name}/${name}.dae`)),
    );
    expect(model.links[0].shapes[0].indices).toHaveLength(3);
  }
});
