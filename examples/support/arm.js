// A 7-joint arm with the joints of a Franka Emika Panda, and links that are rows of spheres.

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
  const gaps = Math.ceil(Math.hypot(...to.map((x, axis) => x - from[axis])) / radius);
  const center = (_, i) => from.map((x, axis) => x + ((to[axis] - x) * i) / gaps);
  return { offset, tilt, radius, centers: Array.from({ length: gaps + 1 }, center) };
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

const mix = (u, a, v, b) => [u[0] * a + v[0] * b, u[1] * a + v[1] * b, u[2] * a + v[2] * b];

/** Two axes of a frame, turned about the third. */
function turn(u, v, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [mix(u, cos, v, sin), mix(u, -sin, v, cos)];
}

/** Writes the flat centres of the spheres to `out` from `at` on, given an angle for each joint. */
export function centersAt(pose, out = [], at = 0) {
  // prettier-ignore
  let [origin, x, y, z] = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]];
  const place = (p, i) => origin[i] + x[i] * p[0] + y[i] * p[1] + z[i] * p[2];
  LINKS.forEach(({ offset, tilt, centers }, joint) => {
    origin = [place(offset, 0), place(offset, 1), place(offset, 2)];
    [y, z] = turn(y, z, (tilt * Math.PI) / 2);
    [x, y] = turn(x, y, pose[joint]);
    for (const center of centers) for (let i = 0; i < 3; i++) out[at++] = place(center, i);
  });
  return out;
}

export const between = (a, b, share) => a.map((angle, joint) => angle + (b[joint] - angle) * share);
