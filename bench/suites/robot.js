// One configuration of a robot: kinematics, self-collision and the world.
import { Obstacles, VoxelTable } from '../../bundles/node/index.mjs';
import { sample } from '../harness/baseline-planner.js';
import { seededRandom } from '../harness/data.js';
import { shapeOf } from '../harness/problems.js';
import { captFor, PlainRobot, robotAndProblems, thinnedCloud } from '../harness/robots.js';
import { checkAgreement, nanoseconds } from '../harness/timing.js';

const CONFIGURATIONS = 10_000;
const SCENES = 7;
const FEW = 300;

export default async function (report, { files }) {
  const { title, model, robot, problems } = await robotAndProblems(files);
  const random = seededRandom(1);
  const rows = Array.from({ length: CONFIGURATIONS }, () => sample(robot.joints, random));
  const qs = Float32Array.from(rows.flat());
  const few = rows.slice(0, FEW).map((q) => q.map(Math.fround));
  const centers = robot.centersBatch(qs);
  const size = robot.radii.length;
  const radii = Float32Array.from(
    { length: size * CONFIGURATIONS },
    (_, at) => robot.radii[at % size],
  );
  const plain = new PlainRobot(model, robot);
  const out = new Uint8Array(CONFIGURATIONS);

  const scenes = Array.from({ length: SCENES }, (_, at) => {
    const problem = problems[Math.floor((at * problems.length) / SCENES)];
    const points = thinnedCloud(problem);
    const capt = captFor(robot, points);
    checkAgreement(
      'plain kinematics',
      few.map((q) => +plain.collides(q, capt)),
      robot.collidesBatch(few, capt),
    );
    return {
      capt,
      table: new VoxelTable(points, { dimensions: 3, radiusRange: capt.radiusRange }),
      shapes: new Obstacles(problem.obstacles.map(shapeOf)),
    };
  });
  const time = (count, work) => nanoseconds(count * SCENES, () => scenes.forEach(work));
  const batch = (work, run, peers) =>
    report.row({
      work: `${title}: ${work}`,
      unit: 'ns',
      value: time(CONFIGURATIONS, (scene) => run(scene, 1)),
      allCores: time(CONFIGURATIONS, (scene) => run(scene)),
      peers,
    });
  const check = (world) => (scene, threads) =>
    robot.collidesBatch(qs, scene[world], { threads, out });
  const byHand = {
    name: 'Isometry and a scan of pairs',
    value: time(FEW, ({ capt }) => few.forEach((q) => plain.collides(q, capt))),
  };

  batch('all centres', (_, threads) => robot.centersBatch(qs, { threads, out: centers }));
  batch('kinematics and self-collision', check('none'));
  batch('whole check against a Capt', check('capt'), [
    {
      name: 'Capt alone on ready-made spheres',
      value: time(CONFIGURATIONS, ({ capt }) =>
        capt.collidesGroupsBatch(centers, radii, size, { threads: 1, out }),
      ),
      target: 1.67,
    },
    byHand,
  ]);
  batch('whole check against a VoxelTable', check('table'));
  batch('whole check against shapes', check('shapes'));
  report.row({
    work: `${title}: one collides call against a Capt`,
    unit: 'ns',
    value: time(CONFIGURATIONS, ({ capt }) => rows.forEach((q) => robot.collides(q, capt))),
    peers: [byHand],
  });
  const [someCenters, someRadii] = [centers.subarray(0, 3 * 3000), radii.subarray(0, 3000)];
  for (const [name, worlds] of [
    ['shapes', scenes.map(({ shapes }) => shapes)],
    ['a Capt', scenes.map(({ capt }) => new Obstacles([capt]))],
  ]) {
    report.row({
      work: `${title}: clearance of one sphere from ${name}`,
      unit: 'ns',
      value: time(3000, (_, at) =>
        worlds[at].clearanceBatch(someCenters, someRadii, { threads: 1 }),
      ),
    });
  }
}
