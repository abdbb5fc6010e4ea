// A robot and problems for it, and the same checks as a user writes them without `SphereRobot`.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  Capt,
  downsample,
  Isometry,
  Obstacles,
  pickRows,
  Rotation,
  SphereRobot,
} from '../../bundles/node/index.mjs';
import { readUrdf } from '../../bundles/node/io.mjs';
import { ARM } from '../../examples/support/arm.js';
import { sample } from './baseline-planner.js';
import { seededRandom } from './data.js';
import { cloudOf, readProblems, shapeOf } from './problems.js';

const THINNING = 0.02;

/** Shelves and cans about the arm, and two free poses with something between them. */
function generatedProblems(robot, count) {
  const random = seededRandom(1);
  const obstacle = (_, at) => {
    const [angle, range] = [2 * Math.PI * random(), 0.55 + 0.3 * random()];
    return {
      ...(at % 2
        ? { type: 'box', size: [0.4, 0.6, 0.04] }
        : { type: 'cylinder', radius: 0.04, height: 0.3 }),
      position: [range * Math.cos(angle), range * Math.sin(angle), random()],
      quaternion: [0, 0, Math.sin(angle / 2), Math.cos(angle / 2)],
    };
  };
  const problems = [];
  while (problems.length < count) {
    const obstacles = Array.from({ length: 12 }, obstacle);
    const world = new Obstacles(obstacles.map(shapeOf));
    const [start, goal] = Array.from({ length: 40 }, () => sample(robot.joints, random)).filter(
      (q) => !robot.motionCollides(q, q, world),
    );
    if (goal && robot.motionCollides(start, goal, world)) problems.push({ start, goal, obstacles });
  }
  return problems;
}

/** The named URDF, SRDF and problems, else the Panda's under ORTHANT_SAMPLES, else generated ones. */
export async function robotAndProblems(files) {
  const [urdf, srdf, list] = [
    [/\.urdf$/, 'panda_spherized.urdf'],
    [/\.srdf$/, 'panda.srdf'],
    [/\.json(\.gz)?$/, 'panda_problems.json.gz'],
  ].map(([pattern, name]) =>
    files.length > 0
      ? files.find((file) => pattern.test(file))
      : [join(process.env.ORTHANT_SAMPLES ?? '', 'robot', name)].find(existsSync),
  );
  const model = urdf ? await readUrdf(urdf, { srdf }) : ARM;
  const robot = new SphereRobot(model);
  return {
    title: `${model.name ?? 'arm'}, ${robot.radii.length} spheres`,
    model,
    robot,
    problems: list ? readProblems(list) : generatedProblems(robot, 200),
  };
}

export function thinnedCloud({ obstacles }) {
  const points = cloudOf(obstacles, THINNING);
  return pickRows(points, downsample(points, { dimensions: 3, radius: THINNING }), 3);
}

export function captFor({ radii }, points) {
  const radiusRange = [Math.min(...radii), Math.max(...radii)];
  return new Capt(points, { dimensions: 3, radiusRange, threads: 1 });
}

/** Kinematics by a chain of `Isometry`, and a scan of the pairs of spheres. It takes no mimics or slides. */
export class PlainRobot {
  constructor({ links, joints, disabledPairs }, robot) {
    const turn = (axis, angle) =>
      Rotation.fromAxisAngle(
        [0, 1, 2].map((at) => +(at === axis)),
        angle,
      );
    const jointsFrom = (link) =>
      joints
        .filter(({ parent }) => parent === link)
        .flatMap((joint) => [joint, ...jointsFrom(joint.child)]);
    const numberOf = (link) => links.findIndex(({ name }) => name === link);
    const root = links.find(({ name }) => !joints.some(({ child }) => child === name));
    this.steps = jointsFrom(root.name).map(
      ({ name, parent, child, xyz = [0, 0, 0], rpy = [0, 0, 0], axis }) => ({
        parent: numberOf(parent),
        child: numberOf(child),
        mount: new Isometry(xyz, turn(2, rpy[2]).compose(turn(1, rpy[1])).compose(turn(0, rpy[0]))),
        axis,
        column: robot.joints.findIndex((joint) => joint.name === name),
      }),
    );
    this.frames = links.map(() => Isometry.identity(3));
    this.spheres = links.flatMap(({ spheres = [] }, link) =>
      spheres.map(({ center }) => ({ link, center })),
    );
    this.radii = robot.radii;
    const atRest = robot.centersAt(robot.joints.map(() => 0));
    const all = this.spheres.flatMap((_, b) => Array.from({ length: b }, (_, a) => [a, b]));
    const keyOf = (...numbers) => String(numbers.sort());
    const linksOf = (pair) => keyOf(...pair.map((sphere) => this.spheres[sphere].link));
    const skipped = new Set([
      ...links.map((_, link) => keyOf(link, link)),
      ...(disabledPairs?.map((names) => keyOf(...names.map(numberOf))) ?? [
        ...this.steps.map(({ parent, child }) => keyOf(parent, child)),
        ...all.filter(([a, b]) => this.touch(atRest, a, b)).map(linksOf),
      ]),
    ]);
    this.pairs = Uint16Array.from(all.filter((pair) => !skipped.has(linksOf(pair))).flat());
    this.centers = new Float32Array(atRest.length);
  }

  touch(centers, a, b) {
    const x = centers[3 * a] - centers[3 * b];
    const y = centers[3 * a + 1] - centers[3 * b + 1];
    const z = centers[3 * a + 2] - centers[3 * b + 2];
    return x * x + y * y + z * z <= (this.radii[a] + this.radii[b]) ** 2;
  }

  collides(q, cloud) {
    const { frames, centers, pairs } = this;
    for (const { parent, child, mount, axis, column } of this.steps) {
      const frame = frames[parent].compose(mount);
      frames[child] = column < 0 ? frame : frame.compose(Rotation.fromAxisAngle(axis, q[column]));
    }
    this.spheres.forEach(({ link, center }, at) =>
      centers.set(frames[link].transformPoint(center), 3 * at),
    );
    if (cloud.collidesAny(centers, this.radii)) return true;
    for (let at = 0; at < pairs.length; at += 2)
      if (this.touch(centers, pairs[at], pairs[at + 1])) return true;
    return false;
  }

  /** Spreads its first samples over the whole motion, so that it too stops early. */
  motionCollides(from, to, cloud, { step }) {
    const gaps = Math.max(1, Math.ceil(Math.hypot(...from.map((x, i) => to[i] - x)) / step));
    const stride = Math.ceil((gaps + 1) / 8);
    for (let pass = 0; pass < stride; pass++) {
      for (let at = gaps - pass; at >= 0; at -= stride)
        if (
          this.collides(
            from.map((x, i) => x + ((to[i] - x) * at) / gaps),
            cloud,
          )
        )
          return true;
    }
    return false;
  }
}
