// What the arm example sees, and how it is drawn.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Aabb, Ball, Cuboid, Point, Ray } from 'orthant';
import { seededRandom } from './clouds.js';
import { ramp, savePicture, View } from './picture.js';

/** A divider between the two halves of the table, and a shelf over one of them. */
export const BOARDS = [
  new Cuboid([0.25, 0.005, 0.225], [0.65, 0, 0.225]),
  new Cuboid([0.2, 0.275, 0.005], [0.7, 0.275, 0.445]),
];
const CAMERA = [1.3, -1.1, 1.4];
const [COLUMNS, ROWS] = [200, 170];

/** The points at which a camera's rays meet the boards or the arm. The table is known, so it is left out. */
export function depthCloud(robot, q) {
  const centers = robot.centersAt(q);
  const balls = Array.from(
    robot.radii,
    (r, at) => new Ball(centers.subarray(3 * at, 3 * at + 3), r),
  );
  const points = [];
  for (let pixel = 0; pixel < COLUMNS * ROWS; pixel++) {
    const [across, up] = [(pixel % COLUMNS) / COLUMNS, Math.floor(pixel / COLUMNS) / ROWS];
    const aim = [-0.1 + 1.2 * across, -0.5 + 1.1 * across, -0.3 + 1.35 * up];
    const ray = new Ray(
      CAMERA,
      aim.map((value, axis) => value - CAMERA[axis]),
    );
    const times = [...BOARDS, ...balls].map(
      (shape) => shape.castRay(ray)?.timeOfImpact ?? Infinity,
    );
    if (Math.min(...times) < Infinity) points.push(ray.pointAt(Math.min(...times)));
  }
  return points;
}

/** Evenly spaced configurations of each edge. */
const along = (path, count) =>
  path
    .slice(1)
    .flatMap((to, edge) =>
      Array.from({ length: count }, (_, at) => Point.lerp(path[edge], to, (at + 1) / count)),
    );

/** Writes the legs to path.json, and draws them from the side and from above in arm.png. */
export function saveMotion(folder, legs, points, table, box) {
  const random = seededRandom(1);
  const fill = (shape, count) =>
    Array.from({ length: count }, () => shape.aabb().randomPoint(random)).flat();
  const [{ robot }] = legs;
  const wrist = (q) => robot.linkPose(q, 'link7');
  const carried = along(legs.find(({ name }) => name === 'carry').path, 20);
  const poses = [
    [legs[0].path.at(-1), [70, 130, 255]],
    [carried[carried.length >> 1], [235, 235, 235]],
    [legs.at(-1).path.at(-1), [255, 160, 40]],
  ];
  const views = [
    [20, 25],
    [0, 90],
  ].map(([azimuth, elevation]) => {
    const view = new View(new Aabb([-0.3, -0.6, 0], [0.9, 0.6, 0.85]), azimuth, elevation);
    view.dots(fill(table, 60_000), () => [205, 195, 180], 1.5);
    view.dots(points.flat(), (z) => ramp(1.5 * z), 1);
    for (const [q, color] of poses) {
      view.balls(robot.centersAt(q), robot.radii, color);
      view.dots(wrist(q).transformPoints(fill(box, 4000)), () => [150, 100, 50], 1.5);
    }
    legs.forEach(({ path }, at) => {
      const track = along(path, 200).flatMap((q) => wrist(q).transformPoint(box.center));
      view.dots(track, () => (at === 0 ? [90, 90, 90] : [220, 20, 60]), 2.5);
    });
    return view;
  });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'path.json'), JSON.stringify(legs, ['name', 'path']));
  savePicture(join(folder, 'arm.png'), views);
  console.log(`Wrote arm.png and path.json in ${folder}`);
}
