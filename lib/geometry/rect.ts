import { refuseOptions } from '../core/base/checks.js';
import { boundsOf, type BoxLike } from '../core/input/query.js';
import type { PointLike } from '../core/input/rows.js';
import { Aabb } from './aabb.js';
import { copy, times } from './arithmetic.js';
import { boundsFromJson, boundsToJson, type BoxJson, emptyBoxError, middle } from './box-bounds.js';
import { checkBounds } from './checks.js';
import { Isometry } from './isometry.js';
import type { RayCastOptions } from './options.js';
import type { Point, Vector } from './point.js';
import type { Ray } from './ray.js';
import { Rotation } from './rotation.js';
import { GeometryValue } from './value.js';

function asRects([first, second]: [Aabb, Aabb]): [Rect, Rect] {
  return [Rect.from(first), Rect.from(second)];
}

/**
 * A 2-D box as a screen sees it, with y pointing down. For the operations of any box, use `aabb()`.
 *
 * Layout arithmetic can leave less than no room, so a `Rect` may be negative, with its right edge
 * left of its left edge. It then holds no point.
 */
export class Rect extends GeometryValue {
  /** The left and top edges. */
  readonly min: readonly number[];
  /** The right and bottom edges. */
  readonly max: readonly number[];

  /** From the top left corner to the bottom right, as given. */
  constructor(min: PointLike, max: PointLike) {
    super();
    this.min = copy(checkBounds(min, 'min', 2));
    this.max = copy(checkBounds(max, 'max', 2));
  }

  /** The view of a 2-D `Aabb`, or of `[left, top, right, bottom]`, which may be negative. */
  static from(box: BoxLike): Rect {
    const [left, top, right, bottom] = copy(checkBounds(boundsOf(box, 'box'), 'box', 4));
    return new Rect([left, top], [right, bottom]);
  }

  /** The rectangle that `toJSON` described. */
  static fromJSON(json: BoxJson): Rect {
    return new Rect(...boundsFromJson(json));
  }

  /** The name of the class. */
  get [Symbol.toStringTag](): string {
    return 'Rect';
  }

  get dimensions(): number {
    return 2;
  }

  /** The least x. */
  get left(): number {
    return this.min[0];
  }

  /** The greatest x. */
  get right(): number {
    return this.max[0];
  }

  /** The least y. */
  get top(): number {
    return this.min[1];
  }

  /** The greatest y. */
  get bottom(): number {
    return this.max[1];
  }

  /** From left to right, which may be negative. */
  get width(): number {
    return this.right - this.left;
  }

  /** From top to bottom, which may be negative. */
  get height(): number {
    return this.bottom - this.top;
  }

  /** Width times height; 0 if either is negative. Throws for the view of the empty box. */
  get area(): number {
    this.requirePlace('area');
    return this.isNegative ? 0 : times(this.width, this.height);
  }

  /** Width over height: above 1 for a wide rectangle. */
  get aspectRatio(): number {
    this.requirePlace('aspect ratio');
    return this.width / this.height;
  }

  /** The size scaled so that the shorter side is 1: `[2, 1]` for one twice as wide as it is high. */
  get squareProportions(): Vector {
    const { width, height } = this;
    this.requirePlace('proportions');
    if (width === height) return [1, 1];
    return width > height ? [width / height, 1] : [1, height / width];
  }

  /** The left and right edges. */
  get xRange(): [left: number, right: number] {
    return [this.left, this.right];
  }

  /** The top and bottom edges. */
  get yRange(): [top: number, bottom: number] {
    return [this.top, this.bottom];
  }

  /** Whether the width or the height is below zero. */
  get isNegative(): boolean {
    return this.width < 0 || this.height < 0;
  }

  /** Whether the width and the height are both above zero. */
  get isPositive(): boolean {
    return this.width > 0 && this.height > 0;
  }

  /** Whether every edge is finite. */
  get isFinite(): boolean {
    return this.numbers().every(Number.isFinite);
  }

  /** The middle. */
  get center(): Point {
    return this.anchor(middle(...this.xRange), middle(...this.yRange));
  }

  /** The top left corner. */
  get leftTop(): Point {
    return this.anchor(this.left, this.top);
  }

  /** The middle of the top edge. */
  get centerTop(): Point {
    return this.anchor(this.center[0], this.top);
  }

  /** The top right corner. */
  get rightTop(): Point {
    return this.anchor(this.right, this.top);
  }

  /** The middle of the left edge. */
  get leftCenter(): Point {
    return this.anchor(this.left, this.center[1]);
  }

  /** The middle of the right edge. */
  get rightCenter(): Point {
    return this.anchor(this.right, this.center[1]);
  }

  /** The bottom left corner. */
  get leftBottom(): Point {
    return this.anchor(this.left, this.bottom);
  }

  /** The middle of the bottom edge. */
  get centerBottom(): Point {
    return this.anchor(this.center[0], this.bottom);
  }

  /** The bottom right corner. */
  get rightBottom(): Point {
    return this.anchor(this.right, this.bottom);
  }

  /** The same points as an `Aabb`: the empty one if the rectangle is negative. */
  aabb(/** @internal */ surplus?: unknown): Aabb {
    refuseOptions(surplus);
    return this.isNegative ? Aabb.empty(2) : new Aabb(this.min, this.max);
  }

  /** The parts left and right of `x`. */
  splitLeftRight(x: number): [left: Rect, right: Rect] {
    return asRects(this.aabb().split(0, x));
  }

  /** The parts left and right of a fraction of the width. */
  splitLeftRightAtFraction(fraction: number): [left: Rect, right: Rect] {
    return asRects(this.aabb().splitAtFraction(0, fraction));
  }

  /** The parts above and below `y`. */
  splitTopBottom(y: number): [top: Rect, bottom: Rect] {
    return asRects(this.aabb().split(1, y));
  }

  /** The parts above and below a fraction of the height. */
  splitTopBottomAtFraction(fraction: number): [top: Rect, bottom: Rect] {
    return asRects(this.aabb().splitAtFraction(1, fraction));
  }

  /** The bounds after a rotation about `center`. A positive angle is clockwise on the screen. */
  rotatedBounds(rotation: number | Rotation, center: PointLike = [0, 0]): Rect {
    const turn = typeof rotation === 'number' ? Rotation.fromAngle(rotation) : rotation;
    return Rect.from(this.aabb().transformBy(Isometry.rotationAbout(turn, center)));
  }

  /** Whether a ray meets the rectangle from `near` to `far`. */
  intersectsRay(ray: Ray, options?: Pick<RayCastOptions, 'near' | 'far'>): boolean {
    return this.aabb().intersectsRay(ray, options);
  }

  toJSON(): BoxJson {
    return boundsToJson(this.min, this.max);
  }

  /** @internal */
  numbers(): number[] {
    return [...this.min, ...this.max];
  }

  private requirePlace(wanted: string): void {
    if (this.min.includes(Infinity)) throw emptyBoxError(wanted);
  }

  private anchor(x: number, y: number): Point {
    this.requirePlace('anchor');
    return [x, y];
  }
}
