import { writeFileSync } from 'node:fs';
import { Rotation } from 'orthant';
import { PNG } from 'pngjs';

const [WIDTH, HEIGHT] = [800, 640];
const MARGIN = 0.94;

/** From blue through green to yellow, as `share` goes from 0 to 1. */
export function ramp(share) {
  const t = Math.max(0, Math.min(1, share));
  return [40 + 200 * t * t, 80 + 150 * Math.sqrt(t), 200 - 150 * t];
}

/** A colour for each whole number, far from those of the numbers next to it, and never red. */
export function hue(number) {
  const angle = 2.4 * number;
  return [
    150 + 90 * Math.cos(angle),
    165 + 65 * Math.cos(angle + 2.1),
    150 + 100 * Math.cos(angle + 4.2),
  ];
}

/** A parallel view of balls, with z up, that fits `box`. The angles of the camera are in degrees. */
export class View {
  image = new PNG({ width: WIDTH, height: HEIGHT });
  #nearest = new Float64Array(WIDTH * HEIGHT).fill(-Infinity);
  #camera;
  #center;
  #scale;

  constructor(box, azimuth, elevation) {
    const turn = (axis, degrees) => Rotation.fromAxisAngle(axis, (degrees * Math.PI) / 180);
    this.#camera = turn([1, 0, 0], elevation - 90).compose(turn([0, 0, 1], -azimuth - 90));
    const { center, size } = box.transformBy(this.#camera);
    this.#center = center;
    this.#scale = MARGIN * Math.min(WIDTH / (size[0] || 1), HEIGHT / (size[1] || 1));
    this.image.data.fill(255);
  }

  /** Draws flat points as dots. `colorOf(z, id)` gives red, green and blue. */
  dots(points, colorOf, pixels = 1) {
    const seen = this.#camera.transformPoints(points);
    for (let at = 0; at < seen.length; at += 3)
      this.#disc(seen[at], seen[at + 1], seen[at + 2], pixels, colorOf(points[at + 2], at / 3));
  }

  balls(centers, radii, color) {
    const seen = this.#camera.transformPoints(centers);
    radii.forEach((radius, i) =>
      this.#disc(...seen.slice(3 * i, 3 * i + 3), radius * this.#scale, color),
    );
  }

  #disc(x, y, depth, radius, color) {
    const column = Math.round(WIDTH / 2 + (x - this.#center[0]) * this.#scale);
    const row = Math.round(HEIGHT / 2 - (y - this.#center[1]) * this.#scale);
    const reach = Math.floor(radius);
    for (let v = Math.max(0, row - reach); v <= Math.min(HEIGHT - 1, row + reach); v++) {
      for (let u = Math.max(0, column - reach); u <= Math.min(WIDTH - 1, column + reach); u++) {
        const bulge = Math.sqrt(radius ** 2 - (u - column) ** 2 - (v - row) ** 2);
        const at = v * WIDTH + u;
        if (!(depth + bulge / this.#scale > this.#nearest[at])) continue;
        this.#nearest[at] = depth + bulge / this.#scale;
        for (let channel = 0; channel < 3; channel++)
          this.image.data[4 * at + channel] = color[channel] * (0.5 + (0.5 * bulge) / radius);
      }
    }
  }
}

/** Writes views side by side as one PNG. */
export function savePicture(path, views) {
  const sheet = new PNG({ width: WIDTH * views.length, height: HEIGHT });
  views.forEach(({ image }, i) => PNG.bitblt(image, sheet, 0, 0, WIDTH, HEIGHT, i * WIDTH, 0));
  writeFileSync(path, PNG.sync.write(sheet));
}
