// The planner of the arm example, on a file of problems as shapes and as clouds.
import { Obstacles, Point } from '../../bundles/node/index.mjs';
import { plan } from '../../examples/support/planner.js';
import { shapeOf } from '../../examples/support/problems.js';
import { seededRandom } from '../harness/data.js';
import { captFor, PlainRobot, robotAndProblems, thinnedCloud } from '../harness/robots.js';

const RUNS = 2;
const STEP = { step: 1 / 32 };
const SAFE = { margin: 0.0005 };
/** The plain robot is too slow for them all. */
const PLAIN_EVERY = 7;
const PLAIN_MILLISECONDS = 80;

const quantile = (times, share) =>
  times.toSorted((a, b) => a - b)[Math.floor(share * times.length)];

/** A plan and its time, which is Infinity if the planner gave up or had to be stopped. */
function timePlan(robot, checker, { start, goal }, world, options, seed, limit = Infinity) {
  const random = seededRandom(seed);
  const began = performance.now();
  const overtime = new Error('out of time');
  const isFree = (from, to) => {
    if (limit < Infinity && performance.now() - began > limit) throw overtime;
    return !checker.motionCollides(from, to, world, options);
  };
  try {
    const path = plan(robot.joints, start, goal, isFree, random);
    return { path, time: path ? performance.now() - began : Infinity };
  } catch (error) {
    if (error !== overtime) throw error;
    return { time: Infinity };
  }
}

/** Whether a path collides at any of 500 configurations on each edge. */
function collidesWhenSampled(robot, path, world) {
  return path.slice(1).some((to, at) =>
    robot.motionCollides(path[at], to, world, {
      step: Point.distance(path[at], to) / 500 || 1,
    }),
  );
}

export default async function (report, { files }) {
  const { title, model, robot, problems } = await robotAndProblems(files);
  const plain = new PlainRobot(model, robot);
  const shapesOf = ({ obstacles }) => new Obstacles(obstacles.map(shapeOf));
  const jobs = [
    { name: 'shapes, step 1/32', worldOf: shapesOf, options: STEP },
    { name: 'shapes, margin 0.5 mm', worldOf: shapesOf, options: SAFE },
    {
      name: 'clouds, step 1/32',
      worldOf: (problem) => captFor(robot, thinnedCloud(problem)),
      options: STEP,
      hasPeer: true,
    },
  ];
  for (const { name, worldOf, options, hasPeer } of jobs) {
    const work = `${title}: ${name}`;
    if (!report.wants(work)) continue;
    const [times, firsts, ours, theirs] = [[], [], [], []];
    let grazing = 0;
    problems.forEach((problem, seed) => {
      const world = worldOf(problem);
      if (robot.collides(problem.start, world) || robot.collides(problem.goal, world)) return;
      const runs = Array.from({ length: RUNS }, () =>
        timePlan(robot, robot, problem, world, options, seed),
      );
      const [{ path }, time] = [runs[0], Math.min(...runs.map((run) => run.time))];
      times.push(time);
      firsts.push(runs[0].time);
      if (path && collidesWhenSampled(robot, path, world)) grazing++;
      if (!hasPeer || seed % PLAIN_EVERY !== 0) return;
      ours.push(time);
      const plainTime = () =>
        timePlan(robot, plain, problem, world, options, seed, PLAIN_MILLISECONDS).time;
      const first = plainTime();
      theirs.push(first < Infinity ? Math.min(first, plainTime()) : first);
    });
    if (options === SAFE && grazing > 0) throw new Error(`${grazing} paths collide`);

    const solved = times.filter(Number.isFinite).length;
    const valid = `${times.length} valid problems of ${problems.length}`;
    report.row({
      work: `${work}, solved of ${valid}`,
      unit: '%',
      value: (100 * solved) / times.length,
    });
    report.row({
      work: `${work}, paths that collide when sampled densely`,
      unit: '%',
      value: (100 * grazing) / solved,
    });
    report.row({ work: `${work}, median plan`, unit: 'ms', value: quantile(times, 0.5) });
    report.row({ work: `${work}, 95th percentile`, unit: 'ms', value: quantile(times, 0.95) });
    report.row({
      work: `${work}, median first plan in a new world`,
      unit: 'ms',
      value: quantile(firsts, 0.5),
    });
    if (!hasPeer) continue;
    report.row({
      work: `${work}, median of every ${PLAIN_EVERY}th problem`,
      unit: 'ms',
      value: quantile(ours, 0.5),
      peers: [{ name: 'Isometry and a scan of pairs', value: quantile(theirs, 0.5), target: 50 }],
    });
  }
}
