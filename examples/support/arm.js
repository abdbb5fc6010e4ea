// A 7-joint arm with the joints of a Franka Emika Panda, and links that are rows of spheres.
import { Isometry, Point, Rotation } from 'orthant';

// A joint is at `offset` in the link before it, `tilt` quarter turns about x, and turns about z.
// `spine` is the line through its own link's spheres.
// prettier-ignore
const JOINTS = [
  { offset: [0, 0, 0.333], tilt: 0, limits: [-2.9671, 2.9671], radius: 0.07, spine: [[0, 0, -0.22], [0, 0, 0]] },
  { offset: [0, 0, 0], tilt: -1, limits: [-1.8326, 1.8326], radius: 0.07, spine: [[0, -0.07, 0], [0, -0.24, 0]] },
  { offset: [0, -0.316, 0], tilt: 1, limits: [-2.9671, 2.9671], radius: 0.065, spine: [[0, 0, -0.02], [0.0825, 0, 0]] },
  { offset: [0.0825, 0, 0], tilt: 1, limits: [-3.1416, 0.0873], radius: 0.06, spine: [[-0.04, 0.04, 0], [-0.0825, 0.1, 0]] },
  { offset: [-0.0825, 0.384, 0], tilt: -1, limits: [-2.9671, 2.9671], radius: 0.055, spine: [[0, 0, -0.22], [0, 0, 0]] },
  { offset: [0, 0, 0], tilt: 1, limits: [-0.0873, 3.8223], radius: 0.05, spine: [[0.088, 0.02, 0], [0.088, -0.08, 0]] },
  { offset: [0.088, 0, 0], tilt: 1, limits: [-2.9671, 2.9671], radius: 0.035, spine: [[-0.07, 0, 0.14], [0.07, 0, 0.14]] },
];

const LINKS = JOINTS.map(({ offset, tilt, radius, spine: [from, to] }) => {
  const mount = new Isometry(offset, Rotation.fromAxisAngle([1, 0, 0], (tilt * Math.PI) / 2));
  const gaps = Math.ceil(Point.distance(from, to) / radius);
  const centers = Array.from({ length: gaps + 1 }, (_, i) => Point.lerp(from, to, i / gaps));
  return { mount, radius, centers };
});

export const LIMITS = JOINTS.map(({ limits }) => limits);
export const RADII = LINKS.flatMap(({ centers, radius }) => centers.map(() => radius));

/** No centre is farther than this from the joint, so a radian of turn moves none farther. */
function leverOf(joint) {
  const own = Math.max(...LINKS[joint].centers.map((center) => Math.hypot(...center)));
  const next = JOINTS[joint + 1];
  return next ? Math.max(own, Math.hypot(...next.offset) + leverOf(joint + 1)) : own;
}
export const LEVERS = JOINTS.map((_, joint) => leverOf(joint));

/** Writes the flat centres of the spheres to `out` from `at` on, given an angle for each joint. */
export function centersAt(pose, out = [], at = 0) {
  let frame = Isometry.identity(3);
  LINKS.forEach(({ mount, centers }, joint) => {
    frame = frame.compose(mount).compose(Rotation.fromAxisAngle([0, 0, 1], pose[joint]));
    for (const center of centers) for (const x of frame.transformPoint(center)) out[at++] = x;
  });
  return out;
}
