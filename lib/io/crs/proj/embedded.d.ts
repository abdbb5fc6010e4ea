// PROJ, compiled to WebAssembly. The build writes this module with scripts/embed-proj.js.

/** The part of Emscripten's module that is used here. */
export interface Emscripten {
  HEAPF64: Float64Array;
  FS: { writeFile(path: string, bytes: Uint8Array, options: { canOwn: boolean }): void };
  ccall(name: string, result: 'number', types: string[], values: (string | number)[]): number;
  getValue(address: number, type: 'i32' | 'double'): number;
  setValue(address: number, value: number, type: 'i32'): void;
  UTF8ToString(address: number): string;
  stackSave(): number;
  stackRestore(address: number): void;
  _malloc(length: number): number;
  _proj_get_suggested_operation(context: number, list: number, way: number, at: number): number;
  _proj_trans_generic(operation: number, way: number, ...axes: number[]): number;
}

export default function instantiate(options: {
  instantiateWasm(imports: object, done: (instance: object) => void): void;
  print(): void;
  printErr(): void;
}): Promise<Emscripten>;

/** The WebAssembly program, compressed by Brotli, in base64. */
export const PROGRAM: string;
/** `proj.db`, likewise. */
export const DATABASE: string;
