// A dense scan of a path in float64, with kinematics of its own. It shares no code with the planner
// or with `SphereRobot`, and takes a model of spheres that has no mimics.

const SAMPLES_PER_RADIAN = 128;
const ORIGIN = [0, 0, 0];
const SPARE = new Array(12).fill(0.5);
const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** A rigid motion is three rows of four. This one turns about a unit axis, and then shifts. */
function motionOf(axis, angle, shift = ORIGIN) {
  const { 0: x, 1: y, 2: z } = axis;
  const { 0: u, 1: v, 2: w } = shift;
  const s = Math.sin(angle);
  const c = Math.cos(angle);
  const t = 1 - c;
  // prettier-ignore
  return [
    t * x * x + c, t * x * y - s * z, t * x * z + s * y, u,
    t * x * y + s * z, t * y * y + c, t * y * z - s * x, v,
    t * x * z - s * y, t * y * z + s * x, t * z * z + c, w,
  ];
}

function product(a, b, out = a.slice()) {
  for (let row = 0; row < 12; row += 4) {
    for (let at = 0; at < 4; at++)
      out[row + at] = a[row] * b[at] + a[row + 1] * b[4 + at] + a[row + 2] * b[8 + at];
    out[row + 3] += a[row + 3];
  }
  return out;
}

export class PathScan {
  /** The robot says only which joints a configuration has, and which pairs may touch. */
  constructor({ links, joints }, robot) {
    this.links = links.map(({ name, spheres = [] }) => ({
      name,
      spheres: spheres.map((sphere) => ({ ...sphere, at: [0.5, 0.5, 0.5], due: 0.5 })),
      pose: motionOf(AXES[0], 0),
      /** No sphere of the link has moved farther than this. */
      odometer: 0.5,
    }));
    const named = (name) => this.links.find((link) => link.name === name);
    const outwards = (link) =>
      joints.flatMap((joint) => (joint.parent === link ? [joint, ...outwards(joint.child)] : []));
    const root = links.find(({ name }) => !joints.some(({ child }) => child === name));
    this.joints = outwards(root.name).map(({ xyz, rpy = [0, 0, 0], axis = AXES[0], ...joint }) => ({
      parent: named(joint.parent),
      child: named(joint.child),
      mount: [2, 1, 0].reduce(
        (mount, about) => product(mount, motionOf(AXES[about], rpy[about])),
        motionOf(AXES[0], 0, xyz),
      ),
      axis: axis.map((value) => value / Math.hypot(...axis)),
      slides: joint.type === 'prismatic',
      column: robot.joints.findIndex(({ name }) => name === joint.name),
    }));
    const disabled = new Set(robot.ignoredPairs.map(({ links: [a, b] }) => `${a} ${b}`));
    this.pairs = this.links
      .flatMap((a, at) => this.links.slice(at + 1).map((b) => ({ a, b, due: 0.5 })))
      .filter(({ a, b }) => !disabled.has(`${a.name} ${b.name}`));
  }

  /** A gap along a path, to the robot itself or to a world. If any is 0 or less, it is the least. */
  clearance(path, distanceTo) {
    for (const item of [...this.pairs, ...this.links.flatMap(({ spheres }) => spheres)])
      item.due = -Infinity;
    let least = Infinity;
    path.slice(1).forEach((to, edge) => {
      const from = path[edge];
      const length = Math.hypot(...to.map((value, joint) => value - from[joint]));
      const gaps = Math.ceil(length * SAMPLES_PER_RADIAN) || 1;
      for (let at = 0; at <= gaps; at++) {
        this.place(from.map((value, joint) => value + ((to[joint] - value) * at) / gaps));
        least = Math.min(least, this.measure(distanceTo));
      }
    });
    return least;
  }

  place(q) {
    for (const { parent, child, mount, axis, slides, column } of this.joints) {
      const shift = slides && column >= 0 ? axis.map((value) => value * q[column]) : ORIGIN;
      const local =
        column < 0 ? mount : product(mount, motionOf(axis, slides ? 0 : q[column], shift), SPARE);
      product(parent.pose, local, child.pose);
    }
    for (const link of this.links) {
      const { pose } = link;
      let most = 0;
      for (const { center, at } of link.spheres) {
        let squared = 0;
        for (let axis = 0, row = 0; axis < 3; axis++, row += 4) {
          const value =
            pose[row] * center[0] +
            pose[row + 1] * center[1] +
            pose[row + 2] * center[2] +
            pose[row + 3];
          squared += (value - at[axis]) * (value - at[axis]);
          at[axis] = value;
        }
        most = Math.max(most, squared);
      }
      link.odometer += Math.sqrt(most);
    }
  }

  /** A gap is measured again only once the links have moved far enough to close it. */
  measure(distanceTo) {
    let least = Infinity;
    for (const { spheres, odometer } of this.links) {
      for (const sphere of spheres) {
        if (odometer < sphere.due) continue;
        const gap = distanceTo(sphere.at, 1.5 * sphere.radius) - sphere.radius;
        sphere.due = odometer + gap;
        least = Math.min(least, gap);
      }
    }
    for (const pair of this.pairs) {
      const { a, b } = pair;
      if (a.odometer + b.odometer < pair.due) continue;
      let gap = Infinity;
      for (const { at: p, radius } of a.spheres) {
        for (const { at: r, radius: other } of b.spheres) {
          const squared = (p[0] - r[0]) ** 2 + (p[1] - r[1]) ** 2 + (p[2] - r[2]) ** 2;
          gap = Math.min(gap, Math.sqrt(squared) - radius - other);
        }
      }
      pair.due = a.odometer + b.odometer + gap;
      least = Math.min(least, gap);
    }
    return least;
  }
}
