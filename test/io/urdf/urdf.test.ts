import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  Cuboid,
  Cylinder,
  FormatError,
  Isometry,
  Point,
  Rotation,
  SphereRobot,
  Vector,
} from 'orthant';
import { readUrdf } from 'orthant/io';
import { afterAll, describe, expect, it } from 'vitest';
import { makeCube } from '../../search/hierarchy/scenes.js';
import { seededRandom } from '../../support/random.js';

const folder = mkdtempSync(join(tmpdir(), 'orthant-urdf-'));
afterAll(() => rmSync(folder, { recursive: true }));

const robot = (...parts) => `<?xml version="1.0"?>\n<robot name="r">\n${parts.join('\n')}</robot>`;
const collision = (shape, origin = '') =>
  `<collision><origin ${origin}/><geometry>${shape}</geometry></collision>`;
const link = (name, ...inside) => `<link name="${name}">${inside.join('')}</link>`;
const joint = (name, type, parent, child, inside = '') =>
  `<joint name="${name}" type="${type}"><parent link="${parent}"/><child link="${child}"/>${inside}</joint>`;
const lone = (shape) => robot(link('a', collision(shape)));
const [a, b, c] = ['a', 'b', 'c'].map((name) => link(name));
const chain = robot(a, b, c, joint('ab', 'fixed', 'a', 'b'), joint('bc', 'fixed', 'b', 'c'));

/** An OBJ file of unit cubes at these corners. */
function writeCubes(path, corners, change = (faces) => faces) {
  const { positions, indices: faces } = makeCube(1);
  const indices = change(faces);
  const lines = corners.flatMap((corner, at) => [
    ...positions.map((position) => `v ${Point.add(position, corner).join(' ')}`),
    ...indices.map((face) => `f ${face.map((vertex) => 8 * at + vertex + 1).join(' ')}`),
  ]);
  mkdirSync(join(folder, path, '..'), { recursive: true });
  writeFileSync(join(folder, path), lines.join('\n'));
  return join(folder, path);
}

it('reads links and joints as plain JSON, with the defaults of URDF', async () => {
  const model = await readUrdf(
    robot(
      link('a', collision('<sphere radius=".5"/>', 'xyz=" 1 -0 3e0"')),
      link('b', '<visual><geometry><mesh filename="$(find x)/gone.dae"/></geometry></visual>'),
      c,
      joint('ab', 'revolute', 'a', 'b', '<origin rpy="1 2 3"/><limit upper="2"/>'),
      joint('bc', 'continuous', 'b', 'c', '<axis xyz="0 0 1"/><limit/><mimic joint="ab"/>'),
      '<transmission><joint name="ab"/></transmission><gazebo><sensor:camera/></gazebo>',
    ),
  );
  const zero = [0, 0, 0];
  const ends = (name) => ({ name, parent: name[0], child: name[1], xyz: zero });
  const mimic = { joint: 'ab', multiplier: 1, offset: 0 };
  expect(model).toStrictEqual({
    name: 'r',
    links: [
      { name: 'a', spheres: [{ center: [1, 0, 3], radius: 0.5 }], overhang: 0 },
      ...['b', 'c'].map((name) => ({ name, spheres: [], overhang: 0 })),
    ],
    joints: [
      { ...ends('ab'), type: 'revolute', rpy: [1, 2, 3], axis: [1, 0, 0], min: 0, max: 2 },
      { ...ends('bc'), type: 'continuous', rpy: zero, axis: [0, 0, 1], mimic },
    ],
  });
});

it('keeps shapes, speeds, and planar and floating joints', async () => {
  const { links, joints } = await readUrdf(
    robot(
      link('a', collision('<capsule radius=".1" length="1"/>', 'xyz="1 2 3"')),
      ...[b, c, link('d')],
      joint('ab', 'floating', 'a', 'b'),
      joint('bc', 'planar', 'b', 'c', '<axis xyz="0 0 1"/>'),
      joint('cd', 'continuous', 'c', 'd', '<limit velocity="2.5"/>'),
    ),
  );
  expect(links[0].shapes).toEqual([
    { type: 'capsule', radius: 0.1, length: 1, xyz: [1, 2, 3], rpy: [0, 0, 0] },
  ]);
  expect(joints).toMatchObject([
    { type: 'floating' },
    { type: 'planar', axis: [0, 0, 1] },
    { velocity: 2.5 },
  ]);
});

it('turns an origin by its quaternion, even to a pitch of a right angle', async () => {
  for (const quaternion of [
    [1, -2, 3, 4],
    [0.5, 0.5, -0.5, 0.5],
    [0, -1, 0, 1],
    [1, 0, 0, 0],
  ]) {
    const origin = `<origin quat_xyzw="${quaternion.join(' ')}"/>`;
    const model = await readUrdf(robot(a, b, joint('ab', 'fixed', 'a', 'b', origin)));
    expect(new SphereRobot(model).linkPose([], 'b').matrix).toEqual(
      Rotation.fromQuaternion(quaternion).matrix.map((value) => expect.closeTo(value, 12)),
    );
  }
});

it('warns of a robot that has only visuals', async () => {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  await readUrdf(robot(link('a', '<visual/>', collision('<sphere radius="1"/>'))), { onWarning });
  await readUrdf(robot(link('a', '<visual/>')), { onWarning });
  expect(warnings).toEqual([expect.stringMatching(/never collides/)]);
});

it('frees a joint that mimics an unknown one, with a warning', async () => {
  const warnings = [];
  const text = robot(a, b, joint('ab', 'continuous', 'a', 'b', '<mimic joint="gone"/>'));
  const model = await readUrdf(text, { onWarning: (message) => warnings.push(message) });
  expect(new SphereRobot(model).joints).toHaveLength(1);
  expect(warnings).toEqual([expect.stringMatching(/"ab" mimics "gone"/)]);
});

it('reads the loose XML that ROS reads', async () => {
  const text = `<robot name="A & B"><!-- -- --><link name="a"b="1"/><link name=b />${joint('j', 'fixed', 'a', 'b')}</robot>`;
  expect(await readUrdf(text)).toMatchObject({
    name: 'A & B',
    links: [{ name: 'a' }, { name: 'b' }],
  });
});

it('reads text, bytes, paths and URLs alike', async () => {
  const path = join(folder, 'chain.urdf');
  writeFileSync(path, `\ufeff\n<!-- first -->${chain}`, 'utf16le');
  for (const input of [Buffer.from(chain), path, pathToFileURL(path)])
    expect(await readUrdf(input)).toEqual(await readUrdf(chain));
});

it('takes the disabled pairs from an SRDF', async () => {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const pairs = async (...parts) =>
    (await readUrdf(chain, { srdf: robot(...parts), onWarning })).disabledPairs.map((pair) =>
      pair.join(''),
    );
  const pair = (verb, one, other) => `<${verb}_collisions link1="${one}" link2="${other}"/>`;
  expect(await pairs()).toEqual([]);
  expect(await pairs(pair('disable', 'c', 'a'), pair('disable', 'a', 'c'))).toEqual(['ac']);
  const allOfA = '<disable_default_collisions link="a"/>';
  expect(await pairs(pair('enable', 'c', 'a'), allOfA)).toEqual(['ab']);
  expect(warnings).toEqual([]);
  expect(await pairs(pair('disable', 'a', 'z'), pair('disable', 'a', 'b'))).toEqual(['ab']);
  expect(warnings).toEqual([expect.stringMatching(/SRDF: line 3: .*link "z"/)]);
  await expect(pairs(a)).rejects.toThrow(/this is a URDF/);
});

it('finds meshes beside the file, in packages above it, and where it is told', async () => {
  const cube = writeCubes('ws/arm/meshes/cube.obj', [[0, 0, 0]]);
  const read = async (filename, options?) => {
    const path = join(folder, 'ws/arm/meshes/arm.urdf');
    writeFileSync(path, lone(`<mesh filename="${filename}"/>`));
    return (await readUrdf(path, { spheresPerLink: 1, ...options })).links[0].spheres[0].radius;
  };
  for (const filename of ['cube.obj', 'package://arm/meshes/cube.obj', `file://${cube}`])
    expect(await read(filename)).toBeCloseTo(Math.sqrt(0.75), 2);
  const packages = { other: join(folder, 'ws/arm') };
  expect(await read('package://other/meshes/cube.obj', { packages })).toBeLessThan(1);
  await expect(read('package://other/meshes/cube.obj')).rejects.toThrow(/packages: { "other"/);
  await expect(read('arm.urdf')).rejects.toThrow(/"arm.urdf" of link "a" cannot be read/);
});

describe('the spheres of a link', () => {
  const origin = 'xyz="3 -2 1" rpy="0.3 -0.8 2"';
  const turn = (axis, angle) => Rotation.fromAxisAngle([0, 0, 0].with(axis, 1), angle);
  const pose = new Isometry([3, -2, 1], turn(2, 2).compose(turn(1, -0.8)).compose(turn(0, 0.3)));
  const corners = [0, 0.7, 1.4].flatMap((at) => [
    [at, 0.01 * at, 0],
    [0.02, at + 0.7, 0.01 * at],
  ]);
  const bent = writeCubes('bent.obj', corners);
  const muddled = writeCubes('muddled.obj', [[0, 0, 0]], (faces) =>
    faces.map((face, at) => (at < 6 ? face.toReversed() : face)),
  );
  const scale = [1, -2, 0.5];
  const can = (half, radius) => new Cylinder([0, 0, -half], [0, 0, half], radius);

  it.each([
    ['a box', ['<box size="1 2 3"/>'], [new Cuboid([0.5, 1, 1.5])], 0.45],
    ['a sheet', ['<box size="2 2 0"/>'], [new Cuboid([1, 1, 0])], 0.5],
    ['a rod', ['<cylinder radius="0.1" length="2"/>'], [can(1, 0.1)], 0.05],
    ['a disc', ['<cylinder radius="1" length="0"/>'], [can(1e-13, 1)], 0.5],
    [
      'a mesh whose triangles face both ways',
      [`<mesh filename="${muddled}"/>`],
      [new Cuboid([0.5, 0.5, 0.5], [0.5, 0.5, 0.5])],
      0.3,
    ],
    [
      'two shapes',
      ['<box size="3 .2 .2"/>', '<cylinder radius=".5" length="1"/>'],
      [new Cuboid([1.5, 0.1, 0.1]), can(0.5, 0.5)],
      0.3,
    ],
    [
      'a mirrored mesh of overlapping parts',
      [`<mesh filename="${bent}" scale="${scale.join(' ')}"/>`],
      corners.map(
        (at) => new Cuboid([0.5, 1, 0.25], Point.multiply(Point.add(at, [0.5, 0.5, 0.5]), scale)),
      ),
      0.8,
    ],
  ])('hold all of %s, and stand out no more than they say', async (_, tags, own, most) => {
    const shapes = own.map((shape) => shape.placed(pose));
    const random = seededRandom(1);
    const direction = () => Vector.normalize([0, 0, 0].map(() => random() - 0.5));
    for (const spheresPerLink of [1, 12]) {
      const text = robot(link('a', ...tags.map((tag) => collision(tag, origin))));
      const [{ spheres, overhang }] = (await readUrdf(text, { spheresPerLink })).links;
      expect(spheres.length).toBeLessThanOrEqual(spheresPerLink);
      if (spheresPerLink > 1) expect(overhang).toBeLessThan(most);
      let [bare, farthest] = [-Infinity, 0];
      for (let trial = 0; trial < 1500; trial++) {
        const shape = shapes[trial % shapes.length];
        const { center, radius } = shape.boundingSphere();
        const around = Point.add(center, Vector.scale(direction(), 1.5 * radius * random()));
        const { point } = shape.projectPoint(around);
        const gaps = spheres.map((ball) => Point.distance(point, ball.center) - ball.radius);
        bare = Math.max(bare, Math.min(...gaps));
        const ball = spheres[trial % spheres.length];
        const outer = Point.add(ball.center, Vector.scale(direction(), ball.radius));
        const gap = Math.min(...shapes.map((each) => each.distanceToPoint(outer)));
        farthest = Math.max(farthest, gap);
      }
      expect(bare).toBeLessThanOrEqual(0);
      expect(farthest).toBeLessThanOrEqual(overhang + 1e-12);
      expect(farthest).toBeGreaterThan(0.7 * overhang);
    }
  });

  it('take no space under an open roof for a solid', async () => {
    const [floor, roof] = [0, 1].map((z) => `v -9 -9 ${z}\nv 9 -9 ${z}\nv 0 9 ${z}\nf -3 -2 -1`);
    const path = join(folder, 'open.obj');
    writeFileSync(path, `${floor}\n${roof}`);
    const text = lone(`<mesh filename="${path}"/>`);
    const [{ spheres, overhang }] = (await readUrdf(text, { spheresPerLink: 1 })).links;
    expect(overhang).toBeGreaterThanOrEqual(spheres[0].radius);
  });

  it('are none for shapes without extent', async () => {
    for (const shape of ['<sphere radius="0"/>', '<box size="0 0 0"/>'])
      expect((await readUrdf(lone(shape))).links[0].spheres).toEqual([]);
  });
});

it.each([
  [lone('<mesh filename="gone.stl"/>'), /line 3: the mesh "gone.stl" of link "a" is missing/],
  [lone('<mesh filename="ftp://localhost/a.stl"/>'), /only local files/],
  [robot(a, joint('j', 'fixed', 'a', 'ghost')), /ghost/],
  [robot(a, b, c, joint('j', 'fixed', 'b', 'c'), joint('k', 'fixed', 'c', 'b')), /loop/],
  [robot(a, '<xacro:arm side="left"/>'), /line 4: <xacro:arm> is xacro that was not expanded/],
  [lone('<sphere radius="${r}"/>'), /radius="\${r}" is xacro/],
  [robot(a, b, joint('j', 'screw', 'a', 'b')), /joint "j" is screw/],
  [robot(link('a', collision('<box size="1 1 1"/>', 'ryp="0 0 1"'))), /unknown attribute ryp/],
  [robot(link('a', collision('<box size="1 1 1"/>', 'rpy="0 0 1" quat_xyzw="0 0 0 1"'))), /both/],
  [robot(link('a', collision('<box size="1 1 1"/>', 'quat_xyzw="0 0 0 0"'))), /is zero/],
  [robot(a, b, joint('j', 'revolute', 'a', 'b')), /<joint name="j"> has no <limit>/],
  [lone('<box size="1,5 2 3"/>'), /size of <box> must be 3 numbers/],
  [lone('<box size="1 -2 3"/>'), /negative/],
  [lone('<box size="1 1e200 3"/>'), /limit/],
  [lone('<cone/>'), /link "a" has a <cone>/],
  [lone(''), /has no shape/],
  [chain.slice(0, -20), /not well-formed/],
  ['<sdf/>', /not <sdf>/],
  [robot(), /no <link>/],
  [`<!DOCTYPE robot [<!ENTITY x SYSTEM "bent.obj">]><robot>&x;</robot>`, /entities/],
])('names the fault of bad file %#', async (text, message) => {
  const error = await readUrdf(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(FormatError);
  expect(error.message).toMatch(message);
});

it.each([
  [{ spheres: 3 }, 'ERR_UNKNOWN_OPTION'],
  [{ spheresPerLink: 0 }, 'ERR_OUT_OF_RANGE'],
  [{ packages: 'here' }, 'ERR_INVALID_TYPE'],
  [{ packages: { arm: 1 } }, 'ERR_INVALID_TYPE'],
  [{ srdf: 1 }, 'ERR_INVALID_TYPE'],
])('refuses the options %j', (options, code) =>
  expect(readUrdf(chain, options)).rejects.toMatchObject({ code }),
);

const samples = join(process.env.ORTHANT_SAMPLES ?? folder, 'robot');

it.skipIf(!existsSync(samples))('reads the Panda, with spheres and with meshes', async () => {
  const read = (name) => readUrdf(join(samples, name), { srdf: join(samples, 'panda.srdf') });
  const { links } = await read('panda_spherized.urdf');
  expect(links.flatMap(({ spheres }) => spheres)).toHaveLength(59);
  for (const { overhang } of (await read('panda.urdf')).links) expect(overhang).toBeLessThan(0.04);
});
