// Compares a robot's contacts with those of Pinocchio and coal. Run as a program, it prints the table
// of docs/robot-collisions.md: for every robot of example-robot-data, or for the URDF files named.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Cuboid, Obstacles, Rotation, SphereRobot } from 'orthant';
import { readUrdf } from 'orthant/io';
import { seededRandom } from '../support/random.js';

const python = (...args) =>
  execFileSync(
    process.env.ORTHANT_PYTHON ?? 'python3',
    [fileURLToPath(new URL('robots.py', import.meta.url)), ...args],
    { encoding: 'utf8', stdio: 'pipe' },
  ).trim();

export const robotsFolder = () => python();

/** A value for every joint that moves, since Pinocchio takes a mimic for a joint of its own. */
function jointValues(model, robot, q) {
  const valueOf = (name) => {
    const { mimic } = model.joints.find((joint) => joint.name === name);
    if (mimic) return mimic.multiplier * valueOf(mimic.joint) + mimic.offset;
    return q[robot.joints.findIndex((joint) => joint.name === name)] ?? 0;
  };
  return Object.fromEntries(model.joints.map(({ name }) => [name, valueOf(name)]));
}

/** Boxes about as far out as the robot reaches. */
function boxesAround(robot, random) {
  const reach = Math.max(...robot.centersAt(robot.joints.map(() => 0)).map(Math.abs));
  return Array.from({ length: 3 }, () => {
    const center = [0, 0, 0].map(() => 1.5 * reach * (random() - 0.5));
    const rotation = Rotation.fromQuaternion([0, 0, 0, 0].map(() => random() - 0.5));
    return new Cuboid(
      [0, 0, 0].map(() => reach * (0.03 + 0.15 * random())),
      center,
      rotation,
    );
  });
}

export async function judgeRobot(urdf, count, srdf) {
  const quiet = { onWarning() {} };
  const model = await readUrdf(urdf, { srdf, ...quiet });
  const robot = new SphereRobot(model, quiet);
  const random = seededRandom(1);
  const boxes = robot.radii.length > 0 ? boxesAround(robot, random) : [];
  const world = new Obstacles(boxes);
  const qs = Array.from({ length: count }, () =>
    robot.joints.map(({ min, max }) =>
      max - min < 1e6 ? min + (max - min) * random() : 2 * Math.PI * random(),
    ),
  );
  const flags = robot.collidesBatch(qs, world);
  const trials = qs.map((q) => ({
    values: jointValues(model, robot, q),
    contacts: robot
      .contacts(q, world)
      .map(({ link, otherLink, obstacle }) => [link, otherLink ?? `obstacle ${obstacle}`]),
  }));
  const folder = mkdtempSync(join(tmpdir(), 'orthant-judge-'));
  try {
    const given = {
      urdf,
      packages: [1, 2, 3, 4, 5, 6].map((steps) => resolve(urdf, '../'.repeat(steps))),
      ignored: robot.ignoredPairs.map(({ links }) => links),
      boxes: boxes.map(({ halfExtents, center, rotation }) => ({
        size: halfExtents.map((half) => 2 * half),
        pose: [...center, ...rotation.components],
      })),
      trials,
    };
    writeFileSync(join(folder, 'case.json'), JSON.stringify(given));
    return {
      ...JSON.parse(python(join(folder, 'case.json')).split('\n').at(-1)),
      joints: robot.joints.length,
      colliding: robot.collidesBatch(qs).reduce((sum, flag) => sum + flag, 0),
      inconsistent: trials.filter(({ contacts }, at) => +(contacts.length > 0) !== flags[at])
        .length,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function printTable(named, count) {
  const root = robotsFolder();
  const files = readdirSync(root, { recursive: true })
    .sort()
    .map((file) => join(root, file));
  console.log('| Robot | Joints | Configurations | Contacts | Nested | Missed | False |');
  console.log('| --- | ---: | ---: | ---: | ---: | ---: | ---: |');
  for (const urdf of named.length > 0 ? named : files.filter((file) => file.endsWith('.urdf'))) {
    const name = basename(urdf, '.urdf');
    const owner = `${relative(root, urdf).split(/_description|[/\\]/)[0]}: `;
    const isShared = files.filter((file) => basename(file) === basename(urdf)).length > 1;
    const srdf = files.find((file) => file === resolve(urdf, '../../srdf', `${name}.srdf`));
    try {
      const own = await judgeRobot(resolve(urdf), count, srdf);
      const cells = [
        own.joints,
        count,
        own.contacts,
        own.nested,
        own.missed.length,
        own.false.length,
      ];
      console.log(
        `| ${isShared ? owner : ''}${name}${srdf ? ', with SRDF' : ''} | ${cells.join(' | ')} |`,
      );
      if (own.missed.length + own.false.length + own.inconsistent > 0) {
        console.error(JSON.stringify(own).slice(0, 500));
        process.exitCode = 1;
      }
    } catch (error) {
      console.error(`${name}: ${(error.stderr ?? error.message).trim().split('\n').at(-1)}`);
    }
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  await printTable(process.argv.slice(2), Number(process.env.ORTHANT_CONFIGURATIONS ?? 200));
