import { rangeError, wrongType } from './errors.js';

/** The arrays that kernels read in place. */
export type Coordinates = Float32Array | Float64Array | Int32Array;
export type Floats = Float32Array | Float64Array;
export type KernelArray = Coordinates | Uint32Array | Uint8Array;

export interface ArrayType<T> {
  readonly name: string;
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
}

const TYPES: Partial<Record<string, ArrayType<KernelArray>>> = {
  Float32Array,
  Float64Array,
  Int32Array,
  Uint32Array,
  Uint8Array,
};

const { get: tagOf } = Object.getOwnPropertyDescriptor(
  Object.getPrototypeOf(Uint8Array.prototype),
  Symbol.toStringTag,
) as { get: (this: unknown) => string | undefined };

/** The kind of a typed array from any realm, or `undefined` for anything else. */
export function typedArrayName(value: unknown): string | undefined {
  return tagOf.call(value);
}

export function isFloat32(value: unknown): value is Float32Array {
  return typedArrayName(value) === 'Float32Array';
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || typedArrayName(value) !== undefined;
}

export function checkArray<T>(value: unknown, name: string, type: ArrayType<T>): T {
  if (TYPES[typedArrayName(value) ?? ''] !== type) throw wrongType(name, `a ${type.name}`, value);
  return value as T;
}

/** Gives a failed allocation the code of every other size error. */
export function allocating<T>(bytes: number, make: () => T): T {
  try {
    return make();
  } catch {
    throw rangeError('ERR_TOO_LARGE', `there is not enough memory for ${bytes} bytes`);
  }
}

export function allocate<T>(type: ArrayType<T>, length: number): T {
  return allocating(length * type.BYTES_PER_ELEMENT, () => new type(length));
}

/** A new array of the same kind, in this realm. */
export function allocateLike<T extends KernelArray>(array: T, length: number): T {
  return allocate(TYPES[typedArrayName(array) ?? ''] as ArrayType<T>, length);
}

/** A true copy, which `slice` is not on a Buffer. */
export function copyOf<T extends KernelArray>(array: T): T {
  const copy = allocateLike(array, array.length);
  if (array.length > 0) copy.set(array);
  return copy;
}

/** An array read from `given`, copied if the caller could change it under a background build. */
export function copiedIfAsync<T extends KernelArray>(
  async: boolean | AbortSignal,
  array: T,
  given: unknown,
): T {
  return async && array === given ? copyOf(array) : array;
}
