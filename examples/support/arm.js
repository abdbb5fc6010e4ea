// A 7-joint arm with the joints of a Franka Emika Panda, and links that are rows of spheres.
import { Point } from 'orthant';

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

function spheresAlong({ radius, spine: [from, to] }) {
  const gaps = Math.ceil(Point.distance(from, to) / radius);
  return Array.from({ length: gaps + 1 }, (_, i) => ({
    center: Point.lerp(from, to, i / gaps),
    radius,
  }));
}

/** A model for `SphereRobot`, as `readUrdf` would give it. */
export const ARM = {
  links: [
    { name: 'link0' },
    ...JOINTS.map((joint, i) => ({ name: `link${i + 1}`, spheres: spheresAlong(joint) })),
  ],
  joints: JOINTS.map(({ offset, tilt, limits: [min, max] }, i) => ({
    name: `joint${i + 1}`,
    type: 'revolute',
    parent: `link${i}`,
    child: `link${i + 1}`,
    xyz: offset,
    rpy: [(tilt * Math.PI) / 2, 0, 0],
    axis: [0, 0, 1],
    min,
    max,
  })),
};
