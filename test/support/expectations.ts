import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { FormatError } from 'orthant';
import { expect } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));

const DELIBERATE =
  /^ERR_(FORMAT|INVALID_TYPE|OUT_OF_RANGE|NON_FINITE|DIMENSION_MISMATCH|INVALID_BOX|TOO_LARGE|(DUPLICATE|UNKNOWN)_ID|UNSUPPORTED)$/;

/** Asserts the class, the code and part of the message of what `action` throws. */
export function expectError(action, type, code, message = /./) {
  let thrown;
  try {
    action();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(type);
  expect(thrown.code).toBe(code);
  expect(thrown.message).toMatch(message);
}

/** Asserts that Orthant threw it on purpose: the engine's own errors have no code, and Node's have others. */
export function expectDeliberate(error) {
  expect(error, error?.stack).toBeInstanceOf(error?.code === 'ERR_FORMAT' ? FormatError : Error);
  expect(String(error.code), error.stack).toMatch(DELIBERATE);
}

export const ascending = (ids) => [...ids].sort((a, b) => a - b);

/** Runs Node in the project's folder, where `orthant` resolves. Rejects unless it exits with 0. */
export function runNode(args, env = {}) {
  return promisify(execFile)(process.execPath, args, {
    cwd: root,
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 28,
  });
}

/** Runs the text of an ES module in a process of its own. */
export function runScript(source, env = {}) {
  return runNode(['--input-type=module', '--eval', source], env);
}
