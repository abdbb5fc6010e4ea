// Plans the motion of an arm, and draws it:
//   node examples/arm-planner.js [SCENE] [--urdf FILE] [--srdf FILE] [--problem 0] [--seed 1] [--out FOLDER]
// SCENE is a point cloud, or a JSON file of problems; see support/problems.js.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Aabb, Capt, Obstacles, Point, SphereRobot } from 'orthant';
import { readUrdf } from 'orthant/io';
import { ARM } from './support/arm.js';
import { bookcase, fitInto, readCloud, seededRandom } from './support/clouds.js';
import { ramp, savePicture, View } from './support/picture.js';
import { plan, sample, shorten } from './support/planner.js';
import { cloudOf, readProblems, shapeOf } from './support/problems.js';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    urdf: { type: 'string' },
    srdf: { type: 'string' },
    problem: { type: 'string', default: '0' },
    seed: { type: 'string', default: '1' },
    out: { type: 'string', default: 'build-examples' },
  },
});
if (!Number.isInteger(Number(options.seed))) throw new RangeError('--seed must be a whole number');
if (options.srdf && !options.urdf) throw new Error('--srdf needs --urdf');
const random = seededRandom(Number(options.seed));
const robot = new SphereRobot(
  options.urdf ? await readUrdf(options.urdf, { srdf: options.srdf }) : ARM,
);

function problemOf(file) {
  const problem = readProblems(file)[options.problem];
  if (problem === undefined) throw new RangeError(`${file} has no problem ${options.problem}`);
  const world = new Obstacles(problem.obstacles.map(shapeOf));
  return { ...problem, world, points: cloudOf(problem.obstacles, 0.015) };
}

/** Our arm swings from one side of the cloud to the other. Any other gets two free poses. */
function cloudProblem(cloud, swing) {
  // The floor under the robot would touch its base in every pose.
  const points = cloud.filter(
    (_, at) => Math.hypot(...[0, 1, 2].map((axis) => cloud[at - (at % 3) + axis])) > 0.25,
  );
  const world = new Capt(points, { dimensions: 3, radiusRange: [0, 0.1], pointRadius: 0.01 });
  const [start, goal] = options.urdf
    ? Array.from({ length: 1000 }, () => sample(robot.joints, random)).sort(
        (a, b) => robot.motionCollides(a, a, world) - robot.motionCollides(b, b, world),
      )
    : [-swing, swing].map((angle) => [angle, 0.3, 0, -1.7, 0, 3.3, 0]);
  return { start, goal, world, points };
}

function draw(points, path, [azimuth, elevation]) {
  const poses = Array.from({ length: 501 }, (_, i) => {
    const along = (i / 500) * (path.length - 1);
    const at = Math.min(Math.floor(along), path.length - 2);
    return [...robot.centersAt(Point.lerp(path[at], path[at + 1], along - at))];
  });
  const box = Aabb.fromPoints(points, 3).union(Aabb.fromPoints(poses.flat(), 3).expand(0.07));
  const view = new View(box, azimuth, elevation);
  view.dots(points, (z) => ramp(z).map((channel) => 110 + channel / 2), 0.5);
  view.balls(poses[0], robot.radii, [70, 130, 255]);
  view.balls(poses[250], robot.radii, [235, 235, 235]);
  view.balls(poses[500], robot.radii, [255, 160, 40]);
  const trail = poses.flatMap((centers) => centers.slice(-3));
  view.dots(trail, () => [220, 20, 60], 2.5);
  return view;
}

const [scene] = positionals;
const { start, goal, world, points } = /\.json(\.gz)?$/.test(scene)
  ? problemOf(scene)
  : scene
    ? cloudProblem(
        fitInto(await readCloud(scene), new Aabb([0.25, -0.35, 0.1], [0.9, 0.35, 0.9])),
        1.5,
      )
    : cloudProblem(bookcase(), 0.5);
const isFree = (from, to) => !robot.motionCollides(from, to, world, { margin: 0.001 });
for (const [name, pose] of Object.entries({ start, goal })) {
  if (robot.collides(pose, world))
    throw new Error(`the ${name} collides: ${JSON.stringify(robot.contacts(pose, world)[0])}`);
}

const began = performance.now();
const found = plan(robot.joints, start, goal, isFree, random);
if (found === undefined) throw new Error('found no path');
const path = shorten(found, isFree);
console.log(`A path of ${path.length} poses in ${(performance.now() - began).toFixed(1)} ms`);

mkdirSync(options.out, { recursive: true });
writeFileSync(join(options.out, 'path.json'), JSON.stringify(path));
const views = [draw(points, path, [155, 20]), draw(points, path, [180, 90])];
savePicture(join(options.out, 'arm.png'), views);
console.log(`Wrote arm.png and path.json in ${options.out}`);
