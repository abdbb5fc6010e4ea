// Polygons, lines and letters on white, drawn at a higher resolution and averaged to smooth their edges.

/** Red, green and blue, from 0 to 255. */
export type Colour = number[];

const MOST_SAMPLES = 2 ** 24;

/** Each letter is some strokes, through pairs of digits x and y on a grid 4 wide and 8 high from the top. */
const STROKES: Record<string, string> = {
  0: '103041473818070110',
  1: '022028 0848',
  2: '01103041430848',
  3: '01103041433414 344547381807',
  4: '38300646',
  5: '400003334447381807',
  6: '4130100107183847453404',
  7: '004018',
  8: '14030110304143341405071838474534',
  9: '0718384741301001031444',
  a: '13334448 451506071848',
  b: '00083847443303',
  c: '431304071848',
  d: '40481807041343',
  e: '0646443313040718 1848',
  f: '40201118 0333',
  g: '471706041343493a0a',
  h: '0008 03334448',
  i: '132328 1838 2021',
  j: '2333392a0a 3031',
  k: '0008 4306 1548',
  l: '102028 1838',
  m: '0803334448 2328',
  n: '0803334448',
  o: '133344473818070413',
  p: '0a033344473808',
  q: '4a431304071848',
  r: '0308 052343',
  s: '4313041536473808',
  t: '11172848 0343',
  u: '0307184843',
  v: '032843',
  w: '0318253843',
  x: '0348 4308',
  y: '0328 431a0a',
  z: '03430848',
  _: '0949',
  '-': '1535',
  '+': '0545 2327',
  '.': '2728',
  ' ': '',
};
const UNKNOWN_LETTER = '0343480803';

export class Canvas {
  /** Samples along each side of a pixel. */
  private readonly scale: number;
  private readonly samples: Uint32Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.scale = Math.max(1, Math.min(3, Math.floor(Math.sqrt(MOST_SAMPLES / (width * height)))));
    this.samples = new Uint32Array(width * height * this.scale ** 2).fill(0xffffff);
  }

  /** How far apart the letters of a size are. */
  static advanceOf(size: number): number {
    return 0.75 * size;
  }

  /** Fills what an odd number of the rings enclose. */
  fill(rings: ArrayLike<number>[], [red, green, blue]: Colour): this {
    const { scale, samples } = this;
    const [columns, rows] = [this.width * scale, this.height * scale];
    const crossings = new Map<number, number[]>();
    for (const ring of rings) {
      for (let to = 0, from = ring.length - 2; to < ring.length; from = to, to += 2) {
        const [y0, y1] = [ring[from + 1] * scale - 0.5, ring[to + 1] * scale - 0.5];
        const end = Math.min(Math.max(y0, y1), rows);
        for (let row = Math.max(0, Math.ceil(Math.min(y0, y1))); row < end; row++) {
          const x = scale * (ring[from] + ((ring[to] - ring[from]) * (row - y0)) / (y1 - y0));
          if (crossings.get(row)?.push(x) === undefined) crossings.set(row, [x]);
        }
      }
    }
    const placeOf = (row: number, x: number): number =>
      row * columns + Math.max(0, Math.min(columns, Math.round(x)));
    for (const [row, xs] of crossings) {
      xs.sort((a, b) => a - b);
      for (let at = 0; at + 1 < xs.length; at += 2)
        samples.fill(
          (red << 16) | (green << 8) | blue,
          placeOf(row, xs[at]),
          placeOf(row, xs[at + 1]),
        );
    }
    return this;
  }

  stroke(path: ArrayLike<number>, width: number, colour: Colour): this {
    for (let at = 2; at < path.length; at += 2) {
      const [x0, y0, x1, y1] = [path[at - 2], path[at - 1], path[at], path[at + 1]];
      const share = width / 2 / Math.hypot(x1 - x0, y1 - y0);
      if (share === Infinity) continue;
      // Each edge reaches half the width past its ends, which closes the joints.
      const [u, v] = [(x1 - x0) * share, (y1 - y0) * share];
      const start = [x0 - u - v, y0 - v + u, x0 - u + v, y0 - v - u];
      this.fill([[...start, x1 + u + v, y1 + v - u, x1 + u - v, y1 + v + u]], colour);
    }
    return this;
  }

  disc(center: ArrayLike<number>, radius: number, colour: Colour): this {
    const ring = Array.from(
      { length: 24 },
      (_, at) =>
        center[at % 2] +
        radius * (at % 2 === 0 ? Math.cos : Math.sin)((Math.PI * Math.floor(at / 2)) / 6),
    );
    return this.fill([ring], colour);
  }

  /** Writes in lower case and without accents. `size` is the height of a digit. */
  text(text: string, left: number, top: number, size: number, colour: Colour): void {
    const letters = text.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');
    Array.from(letters).forEach((letter, place) => {
      const corner = [left + place * Canvas.advanceOf(size), top];
      for (const digits of (STROKES[letter] ?? UNKNOWN_LETTER).split(' ')) {
        const path = Array.from(
          digits,
          (digit, at) => corner[at % 2] + (parseInt(digit, 16) * size) / 8,
        );
        this.stroke(path, size / 9, colour);
      }
    });
  }

  /** Four bytes for each pixel, of which the last is opacity. */
  copyTo(pixels: Uint8Array): void {
    const { width, scale, samples } = this;
    for (let at = 0; at < pixels.length; at++) {
      const [pixel, channel] = [at >>> 2, at % 4];
      const first = (Math.floor(pixel / width) * width * scale + (pixel % width)) * scale;
      let sum = 0;
      for (let y = 0; y < scale; y++)
        for (let x = 0; x < scale; x++)
          sum += (samples[first + y * width * scale + x] >> (16 - 8 * channel)) & 0xff;
      pixels[at] = channel === 3 ? 0xff : Math.round(sum / scale ** 2);
    }
  }
}
