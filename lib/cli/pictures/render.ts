// A shaded view of a mesh: a perspective camera that frames it, one light, and its shadow.
import { PNG } from 'pngjs';
import { type MeshBvh, NO_ID } from '../../index.js';
import type { Dataset } from '../../pipeline/dataset.js';

type Vector = [number, number, number];

export interface Shot {
  size: [number, number];
  /** The camera's azimuth and elevation, in degrees. */
  view?: number[];
  up?: 'y' | 'z';
  threads?: number;
}

interface Camera {
  eye: Vector;
  forward: Vector;
  /** These two span one pixel, at distance 1. */
  right: Vector;
  up: Vector;
  /** Towards the light. */
  light: Vector;
  radius: number;
}

/** The camera's distance, in radii of the mesh's bounding sphere. */
const DISTANCE = 4;
const MARGIN = 1.08;
/** Samples along each side of a pixel. */
const SAMPLES = 2;
const SURFACE: Vector = [0.55, 0.66, 0.82];

const vector = (component: (axis: number) => number): Vector => [
  component(0),
  component(1),
  component(2),
];
const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a: Vector, b: Vector): Vector =>
  vector((axis) => a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3]);
const scaled = (a: Vector, factor: number): Vector => vector((axis) => a[axis] * factor);
const unit = (a: Vector): Vector => scaled(a, 1 / (Math.hypot(...a) || 1));

function cameraFor(
  { points, summary }: Dataset,
  { size: [width, height], view = [35, 25], up: upAxis }: Shot,
): Camera {
  const [min, max] = [summary.min ?? [0, 0, 0], summary.max ?? [0, 0, 0]];
  const radius = Math.hypot(...vector((axis) => (max[axis] - min[axis]) / 2)) || 1;
  const [azimuth, elevation] = view.map((degrees) => (degrees * Math.PI) / 180);
  const zIsUp = (upAxis ?? (summary.format === 'stl' ? 'z' : 'y')) === 'z';
  const oriented = (x: number, y: number, z: number): Vector => (zIsUp ? [x, -z, y] : [x, y, z]);
  const back = oriented(
    Math.sin(azimuth) * Math.cos(elevation),
    Math.sin(elevation),
    Math.cos(azimuth) * Math.cos(elevation),
  );
  const right = oriented(Math.cos(azimuth), 0, -Math.sin(azimuth));
  const up = cross(back, right);
  const eye = vector((axis) => (min[axis] + max[axis]) / 2 + DISTANCE * radius * back[axis]);
  let pixel = 0;
  for (let at = 0; at < points.length; at += 3) {
    const offset = vector((axis) => points[at + axis] - eye[axis]);
    const depth = -dot(offset, back);
    pixel = Math.max(
      pixel,
      Math.abs(dot(offset, right)) / depth / width,
      Math.abs(dot(offset, up)) / depth / height,
    );
  }
  pixel *= 2 * MARGIN;
  const light = unit(vector((axis) => back[axis] + 0.9 * up[axis] - 0.5 * right[axis]));
  return {
    eye,
    forward: scaled(back, -1),
    right: scaled(right, pixel),
    up: scaled(up, pixel),
    light,
    radius,
  };
}

/** The rays through the samples of one row of pixels, those of each pixel together. */
function raysOfRow(
  { eye, forward, right, up }: Camera,
  row: number,
  width: number,
  height: number,
): Float64Array {
  const rays = new Float64Array(6 * width * SAMPLES ** 2);
  for (let sample = 0; sample < rays.length / 6; sample++) {
    const x = (Math.floor(sample / SAMPLES) + 0.5) / SAMPLES - width / 2;
    const y = height / 2 - row - ((sample % SAMPLES) + 0.5) / SAMPLES;
    for (let axis = 0; axis < 3; axis++) {
      rays[6 * sample + axis] = eye[axis];
      rays[6 * sample + 3 + axis] = forward[axis] + x * right[axis] + y * up[axis];
    }
  }
  return rays;
}

function normalOf({ points, triangles }: Dataset, triangle: number): Vector {
  const [a, b, c] = vector((corner) => 3 * (triangles?.[3 * triangle + corner] ?? 0));
  const edge = (end: number): Vector =>
    unit(vector((axis) => points[end + axis] - points[a + axis]));
  return unit(cross(edge(b), edge(c)));
}

/** The brightness that each ray sees, or NaN for a miss. Both sides of a triangle look alike. */
function shade(
  mesh: MeshBvh,
  data: Dataset,
  camera: Camera,
  rays: Float64Array,
  threads: number | undefined,
): Float64Array {
  const { ids, times } = mesh.castRayBatch(rays, { threads });
  const hits = [...ids.keys()].filter((ray) => ids[ray] !== NO_ID);
  const brightness = new Float64Array(ids.length).fill(NaN);
  const toLight = new Float64Array(6 * hits.length);
  const direct = hits.map((ray, hit) => {
    const direction = vector((axis) => rays[6 * ray + 3 + axis]);
    const either = normalOf(data, ids[ray]);
    const normal = scaled(either, dot(either, direction) > 0 ? -1 : 1);
    // Starting a little above the surface keeps it from shadowing itself.
    toLight.set(
      vector(
        (axis) =>
          camera.eye[axis] + times[ray] * direction[axis] + 2e-3 * camera.radius * normal[axis],
      ),
      6 * hit,
    );
    toLight.set(camera.light, 6 * hit + 3);
    brightness[ray] = 0.08 - 0.25 * dot(normal, camera.forward);
    return 0.75 * Math.max(0, dot(normal, camera.light));
  });
  const shadowed = mesh.occludedBatch(toLight, { threads });
  hits.forEach((ray, hit) => (brightness[ray] += shadowed[hit] ? 0 : direct[hit]));
  return brightness;
}

/** The PNG file of a mesh on white. */
export function render(
  mesh: MeshBvh,
  data: Dataset,
  shot: Shot,
  onRow: (row: number) => void,
): Buffer {
  const [width, height] = shot.size;
  const camera = cameraFor(data, shot);
  const png = new PNG({ width, height });
  png.data.fill(255);
  for (let row = 0; row < height; row++) {
    onRow(row);
    const brightness = shade(
      mesh,
      data,
      camera,
      raysOfRow(camera, row, width, height),
      shot.threads,
    );
    for (let column = 0; column < width; column++) {
      let lit = 0;
      let background = 0;
      for (let sample = column * SAMPLES ** 2; sample < (column + 1) * SAMPLES ** 2; sample++) {
        if (Number.isNaN(brightness[sample])) background++;
        else lit += brightness[sample];
      }
      for (let channel = 0; channel < 3 && background < SAMPLES ** 2; channel++) {
        const linear = (background + lit * SURFACE[channel]) / SAMPLES ** 2;
        png.data[4 * (row * width + column) + channel] = Math.round(255 * linear ** (1 / 2.2));
      }
    }
  }
  return PNG.sync.write(png, { colorType: 2 });
}
