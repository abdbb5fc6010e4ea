// `solveIk` on the poses of random free configurations, and on poses that are just out of reach.
import { Isometry, Point, SphereRobot } from '../../bundles/node/index.mjs';
import { solveIk } from '../../bundles/node/planning.mjs';
import { ARM } from '../../examples/support/arm.js';
import { sample } from '../harness/baseline-planner.js';
import { seededRandom } from '../harness/data.js';
import { hasSamples, quantile, sampleModel, timed } from '../harness/planning.js';

const POSES = 10_000;
const FAR_POSES = 100;

async function subjects() {
  if (!hasSamples()) return [['arm', ARM, 'link7']];
  return [
    ['panda', await sampleModel('panda_spherized.urdf', 'panda.srdf'), 'panda_hand'],
    ['ur5e with its meshes', await sampleModel('ur_description/urdf/ur5e.urdf'), 'tool0'],
  ];
}

function checkSolution(robot, q, { link, pose }) {
  const { translation, rotation } = robot.linkPose(q, link);
  const isSound =
    Point.distance(translation, pose.translation) <= 1e-4 &&
    rotation.compose(pose.rotation.inverse()).angle <= 1e-3 &&
    robot.joints.every(({ min, max }, joint) => q[joint] >= min && q[joint] <= max) &&
    !robot.collides(q);
  if (!isSound) throw new Error(`${q} is no solution`);
}

export default async function (report) {
  for (const [name, model, link] of await subjects()) {
    if (!report.wants(name)) continue;
    const robot = new SphereRobot(model);
    const random = seededRandom(1);
    const poses = [];
    while (poses.length < POSES) {
      const q = sample(robot.joints, random);
      if (!robot.collides(q)) poses.push(robot.linkPose(q, link));
    }
    const solve = (pose) => {
      const {
        result: [q],
        time,
      } = timed(() => solveIk(robot, { link, pose }));
      if (q) checkSolution(robot, q, { link, pose });
      return { isSolved: q !== undefined, time: 1000 * time };
    };
    const runs = poses.map(solve);
    const failures = poses
      .slice(0, FAR_POSES)
      .map(
        ({ translation, rotation }) =>
          new Isometry(
            translation.map((x) => 1.3 * x),
            rotation,
          ),
      )
      .map(solve)
      .filter(({ isSolved }) => !isSolved);
    const timesOf = (list) => list.map(({ time }) => time);
    const missed = (100 * runs.filter(({ isSolved }) => !isSolved).length) / POSES;
    report.ceiling({
      work: `${name}: reachable poses that are missed`,
      unit: '%',
      value: missed,
      most: 0.2,
    });
    report.ceiling({
      work: `${name}: median`,
      unit: 'µs',
      value: quantile(timesOf(runs), 0.5),
      most: 100,
    });
    report.row({
      work: `${name}: 95th percentile`,
      unit: 'µs',
      value: quantile(timesOf(runs), 0.95),
    });
    report.row({
      work: `${name}: longest, out of reach`,
      unit: 'µs',
      value: Math.max(...timesOf(failures)),
    });
  }
}
