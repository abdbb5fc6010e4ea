// An arm picks up a box, carries it past a divider and sets it down, and the path is drawn:
//   node examples/arm-planner.js [--out FOLDER]
import { parseArgs } from 'node:util';
import { Capt, Cuboid, Isometry, Obstacles, Rotation, SphereRobot } from 'orthant';
import { planPath } from 'orthant/planning';
import { ARM } from './support/arm.js';
import { depthCloud, saveMotion } from './support/workcell.js';

const { values } = parseArgs({ options: { out: { type: 'string', default: 'build-examples' } } });
const robot = new SphereRobot(ARM);
const home = [0, -0.6, 0, -2.2, 0, 1.6, 0];

// The camera also sees the arm, which would then collide with its own image.
const seen = depthCloud(robot, home);
const isArm = robot.touchesPoints(home, seen, { padding: 0.02 });
const points = seen.filter((_, at) => !isArm[at]);
const cloud = new Capt(points, { radiusRange: [0, 0.1], pointRadius: 0.01 });
const table = new Cuboid([0.35, 0.6, 0.02], [0.55, 0, -0.02]);
const boxAt = (center) => new Cuboid([0.04, 0.04, 0.05], center);

// The hand faces down, and holds the box with its centre 23 cm from the wrist.
const down = Rotation.fromAxisAngle([1, 0, 0], Math.PI);
const above = (y, lift) => ({ link: 'link7', pose: new Isometry([0.55, y, 0.28 + lift], down) });
const loaded = robot.withAttached('link7', [boxAt([0, 0, 0.23])], { name: 'box' });
const onTable = { allow: [{ link: 'box', obstacle: 0 }] };

const legs = [];
function move(name, mover, goal, obstacles, options) {
  const start = legs.at(-1)?.path.at(-1) ?? home;
  const { path, length, ...failure } = planPath(
    mover,
    start,
    goal,
    new Obstacles(obstacles),
    options,
  );
  if (path === undefined) throw new Error(`cannot ${name}: ${JSON.stringify(failure)}`);
  console.log(`${name}: ${path.length} configurations, ${length.toFixed(2)} rad`);
  legs.push({ name, robot: mover, path });
}

move('reach', robot, above(-0.3, 0), [table, cloud, boxAt([0.55, -0.3, 0.05])]);
move('lift', loaded, above(-0.3, 0.04), [table, cloud], onTable);
move('carry', loaded, above(0.3, 0.04), [table, cloud], { padding: 0.015 });
move('place', loaded, above(0.3, 0), [table, cloud], onTable);
saveMotion(values.out, legs, points, table, boxAt([0, 0, 0.23]));
