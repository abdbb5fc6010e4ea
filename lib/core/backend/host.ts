// Node's modules are fetched at run time, so that a browser bundle needs no shim for them.
export const node =
  typeof process === 'object' && typeof process.getBuiltinModule === 'function'
    ? process
    : undefined;

export const coreCount = node?.getBuiltinModule('node:os').availableParallelism() ?? 1;

/** The threads that Node shares between files, DNS and async addons. */
export const poolSize = Number(node?.env.UV_THREADPOOL_SIZE) || 4;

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
  return new Promise((resolve) => (node ? setImmediate(resolve) : setTimeout(resolve, 0)));
}
