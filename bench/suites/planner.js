// `planPath` and `shortenPath` on the problems of MotionBenchMaker, as shapes and as clouds.
import { KdTree, Obstacles, Point, SphereRobot } from '../../bundles/node/index.mjs';
import { planPath, shortenPath } from '../../bundles/node/planning.mjs';
import { plan, shorten } from '../harness/baseline-planner.js';
import { seededRandom } from '../harness/data.js';
import { PathScan } from '../harness/path-scan.js';
import {
  cpuMilliseconds,
  mean,
  quantile,
  sampleModel,
  sampleRobots,
  timed,
} from '../harness/planning.js';
import { distanceToShapes, vampShapesOf } from '../harness/problems.js';
import { captFor, PlainRobot, thinnedCloud } from '../harness/robots.js';

const STEP = { step: 1 / 32 };
const BASELINE = 'the baseline planner';
/** The baseline is stopped after this, which is beyond its 95th percentile. */
const BASELINE_MILLISECONDS = 40;
/** The plain robot is too slow for all the problems. */
const PLAIN_EVERY = 7;
const PLAIN_MILLISECONDS = 80;

const lengthOf = (path) =>
  path.slice(1).reduce((sum, q, at) => sum + Point.distance(path[at], q), 0);

function asShapes(problem) {
  const shapes = vampShapesOf(problem);
  return { world: new Obstacles(shapes), distanceTo: distanceToShapes(shapes) };
}

function asCloud(problem, robot) {
  const points = thinnedCloud(problem);
  const tree = new KdTree(points, { dimensions: 3, threads: 1 });
  return { world: captFor(robot, points), distanceTo: (point) => tree.nearest(point).distance };
}

/** The baseline's path and time, which is Infinity if it had to be stopped. */
function timeBaseline({ joints }, checker, { start, goal }, world, check, seed, limit) {
  const overtime = new Error('out of time');
  try {
    return timed(() => {
      let [calls, end] = [0, undefined];
      const isFree = (from, to) => {
        if (++calls % 256 === 0 && cpuMilliseconds() > (end ??= cpuMilliseconds() + limit))
          throw overtime;
        return !checker.motionCollides(from, to, world, check);
      };
      return plan(joints, start, goal, isFree, seededRandom(seed));
    });
  } catch (error) {
    if (error !== overtime) throw error;
    return { time: Infinity };
  }
}

/** All that is measured of one problem, if its start and goal are free. */
function solve({ robot, scan, plain, hasBaseline }, { worldOf, check }, problem, seed) {
  const { world, distanceTo } = worldOf(problem, robot);
  const { start, goal } = problem;
  if (robot.collides(start, world) || robot.collides(goal, world)) return [];
  const { step } = check;
  const raw = timed(() => planPath(robot, start, goal, world, { step, seed, shorten: false }).path);
  if (raw.result === undefined) return { time: Infinity };
  const short = timed(() => shortenPath(robot, raw.result, world, { step, seed }));
  const run = {
    time: raw.time,
    first: raw.first,
    shortening: short.time,
    length: lengthOf(short.result),
    clearance: Math.min(...[raw, short].map(({ result }) => scan.clearance(result, distanceTo))),
  };
  if (!hasBaseline) return run;
  const { time, result } = timeBaseline(
    robot,
    robot,
    problem,
    world,
    check,
    seed,
    BASELINE_MILLISECONDS,
  );
  const isFree = (from, to) => !robot.motionCollides(from, to, world, check);
  run.baseline = { time, length: result && lengthOf(shorten(result, isFree)) };
  if (plain && worldOf === asCloud && seed % PLAIN_EVERY === 0)
    run.plain = timeBaseline(robot, plain, problem, world, check, seed, PLAIN_MILLISECONDS).time;
  return run;
}

function reportRuns(report, title, runs, { check }) {
  const solved = runs.filter(({ time }) => time < Infinity);
  const depths = solved.map(({ clearance }) => -clearance).filter((depth) => depth >= 0);
  if (!check.step && depths.length > 0) throw new Error(`${depths.length} paths collide`);
  const row = (work, unit, value, baseline, target) =>
    report.row({
      work: `${title}, ${work}`,
      unit,
      value,
      peers: [{ name: BASELINE, value: baseline, target }],
    });
  const times = runs.map(({ time }) => time);
  const theirs = solved.flatMap(({ baseline }) => baseline?.time ?? []);
  const theirLengths = solved.flatMap(({ baseline }) => baseline?.length ?? []);
  const isTarget = title.endsWith('shapes, step 1/32');
  row(`solved of ${runs.length} valid problems`, '%', (100 * solved.length) / runs.length);
  row('median plan', 'ms', quantile(times, 0.5), quantile(theirs, 0.5), isTarget && 3);
  row('95th percentile', 'ms', quantile(times, 0.95), quantile(theirs, 0.95), isTarget && 4);
  row(
    'median first plan in a new world',
    'ms',
    quantile(
      solved.map(({ first }) => first),
      0.5,
    ),
  );
  row(
    'mean length, shortened',
    'rad',
    mean(solved.map(({ length }) => length)),
    mean(theirLengths),
  );
  row(
    'median time to shorten',
    'ms',
    quantile(
      solved.map(({ shortening }) => shortening),
      0.5,
    ),
  );
  row(
    'problems with a path that collides in a dense scan',
    '%',
    (100 * depths.length) / solved.length,
  );
  if (depths.length > 0) row('deepest overlap', 'mm', 1000 * Math.max(...depths));
  const sampled = solved.filter(({ plain }) => plain !== undefined);
  if (sampled.length === 0) return;
  const [ours, plain] = ['time', 'plain'].map((key) =>
    quantile(
      sampled.map((run) => run[key]),
      0.5,
    ),
  );
  report.row({
    work: `${title}, median of every ${PLAIN_EVERY}th problem`,
    unit: 'ms',
    value: ours,
    peers: [{ name: 'Isometry and a scan of pairs', value: plain, target: 50 }],
  });
}

/** The Panda with its meshes, beside the spheres that cover them, on the problems that both allow. */
async function reportMeshes(report, title, problems) {
  const model = await sampleModel('panda.urdf', 'panda.srdf');
  const joints = [1, 2, 3, 4, 5, 6, 7].map((number) => `panda_joint${number}`);
  const robots = [true, false].map((exact) => new SphereRobot(model, { joints, exact }));
  const runs = problems.map(({ start, goal, ...problem }, seed) => {
    const { world } = asShapes(problem);
    // The spheres alone shut some goals in.
    return robots.map((robot, at) => {
      const options = { seed, maxSamples: at === 0 ? undefined : 5000 };
      return timed(() => planPath(robot, start, goal, world, options));
    });
  });
  const valid = runs.filter(([{ result }]) => result.path || result.reason === 'limit');
  const solved = valid.filter(([{ result }]) => result.path);
  const both = solved.filter(([, { result }]) => result.path);
  const [exact, spheres] = [0, 1].map((at) =>
    quantile(
      both.map((run) => run[at].time),
      0.5,
    ),
  );
  const value = (100 * solved.length) / valid.length;
  report.row({ work: `${title}, solved of ${valid.length} valid problems`, unit: '%', value });
  report.row({ work: `${title}, median plan, shortened`, unit: 'ms', value: exact });
  report.ceiling({
    work: `${title}, against its spheres alone`,
    unit: 'x',
    value: exact / spheres,
    most: 3,
  });
}

const JOBS = [
  { name: 'shapes, step 1/32', worldOf: asShapes, check: STEP },
  { name: 'shapes, default margin', worldOf: asShapes, check: {} },
  { name: 'clouds, step 1/32', worldOf: asCloud, check: STEP },
];

export default async function (report, { files }) {
  for (const [at, { name, model, robot, problems }] of (await sampleRobots(files)).entries()) {
    const subject = {
      robot,
      scan: new PathScan(model, robot),
      plain: at === 0 ? new PlainRobot(model, robot) : undefined,
      // It fails on some of the Fetch's problems, and takes minutes over the rest.
      hasBaseline: name !== 'fetch',
    };
    for (const job of JOBS) {
      const title = `${name}: ${job.name}`;
      if (!report.wants(title)) continue;
      const runs = problems.flatMap((problem, seed) => solve(subject, job, problem, seed));
      reportRuns(report, title, runs, job);
    }
    const title = 'panda with its meshes: shapes, default margin';
    if (name === 'panda' && files.length === 0 && report.wants(title))
      await reportMeshes(report, title, problems);
  }
}
