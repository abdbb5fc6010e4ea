// All that the core asks of its host. A sandbox may refuse any of it, and a browser has none.

/** The answer of a probe, or `undefined` if the host refuses it. */
export function probe<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}

// Node's modules are fetched at run time, so that a browser bundle needs no shim for them.
export const node =
  typeof process === 'object' && typeof process.getBuiltinModule === 'function'
    ? process
    : undefined;

export function environmentVariable(name: string): string | undefined {
  return probe(() => node?.env[name]);
}

export function readText(path: string): string | undefined {
  const files = probe(() => node?.getBuiltinModule('node:fs'));
  // Asking first is quicker than the error for a missing file.
  return probe(() => (files?.existsSync(path) ? files.readFileSync(path, 'utf8') : undefined));
}

const warned = new Set<string>();

/** Says once for each `code` that answers may be slow or wrong. */
export function warnOnce(code: string, message: string): void {
  if (warned.has(code)) return;
  warned.add(code);
  if (node) node.emitWarning(message, { code });
  else console.warn(message);
}

/** Lets timers and I/O run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) =>
    typeof setImmediate === 'function' ? setImmediate(resolve) : setTimeout(resolve, 0),
  );
}

/**
 * What writes hexadecimal digits to a place in `bytes`, and tells whether all were sound. Where the
 * host has no quick way, it always says no.
 */
export function hexDecoder(bytes: Uint8Array): (digits: string, at: number) => boolean {
  const Buffer = probe(() => node?.getBuiltinModule('node:buffer').Buffer);
  if (Buffer === undefined) return () => false;
  const target = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // Node reads only the low byte of a character, so those beyond ASCII are ruled out first.
  return (digits, at) =>
    Buffer.byteLength(digits) === digits.length &&
    2 * target.write(digits, at, 'hex') === digits.length;
}
