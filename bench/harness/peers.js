// Peers in other languages. A driver is run as `driver FOLDER ARGUMENT...`: it reads raw arrays
// from the folder, writes its answers there, and prints its timings as one JSON object.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from './cache.js';

const source = (path) => fileURLToPath(new URL(`../peers/${path}`, import.meta.url));

function execute(command, args, env) {
  return execFileSync(command, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, ...env },
  });
}

/**
 * Builds a driver, and gives `run(inputs, args, outputs)`, or `undefined` if it cannot be built.
 * `inputs` maps file names to typed arrays, `outputs` to array types; the result has the timings
 * and those arrays.
 */
function peer(name, needs, build, env) {
  let command;
  try {
    command = build();
  } catch (error) {
    const cause = String(error.stderr || error.message)
      .split('\n')
      .find((line) => /error|ENOENT/i.test(line));
    console.log(`  skipping ${name}, which needs ${needs}: ${cause ?? 'its build failed'}`);
    return undefined;
  }
  return (inputs, args = [], outputs = {}) => {
    const folder = mkdtempSync(join(cacheFolder(), 'exchange-'));
    try {
      for (const [file, array] of Object.entries(inputs)) writeFileSync(join(folder, file), array);
      const result = JSON.parse(
        execute(command[0], [...command.slice(1), folder, ...args.map(String)], env),
      );
      for (const [file, Type] of Object.entries(outputs))
        result[file] = new Type(new Uint8Array(readFileSync(join(folder, file))).buffer);
      return result;
    } finally {
      rmSync(folder, { recursive: true });
    }
  };
}

/** bench/peers/cpp/NAME.cpp, whose library comes from the named Debian package. */
export function cppPeer(name, debianPackage, linkFlags = []) {
  return peer(name, `a C++ compiler and ${debianPackage}`, () => {
    const [file, program] = [source(`cpp/${name}.cpp`), join(cacheFolder('cpp'), name)];
    if (!existsSync(program) || statSync(program).mtimeMs < statSync(file).mtimeMs) {
      execute('c++', [
        '-std=c++20',
        '-O3',
        '-march=native',
        '-DNDEBUG',
        file,
        '-o',
        program,
        ...linkFlags,
      ]);
    }
    return [program];
  });
}

/** The crate in bench/peers/rust/NAME, whose binary is NAME-driver. */
export function rustPeer(name) {
  return peer(name, 'cargo', () => {
    const target = cacheFolder('rust');
    execute('cargo', ['build', '--release', '--manifest-path', source(`rust/${name}/Cargo.toml`)], {
      CARGO_TARGET_DIR: target,
      CARGO_PROFILE_RELEASE_LTO: 'fat',
      CARGO_PROFILE_RELEASE_CODEGEN_UNITS: '1',
      RUSTFLAGS: '-C target-cpu=native',
      RUSTC_BOOTSTRAP: '1',
    });
    return [join(target, 'release', `${name}-driver`)];
  });
}

/** bench/peers/python/NAME.py, in an environment with these pinned packages. */
export function pythonPeer(name, packages) {
  const oneThread = {
    OMP_NUM_THREADS: '1',
    OPENBLAS_NUM_THREADS: '1',
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
  };
  const build = () => {
    const python = join(cacheFolder('python'), 'bin', 'python');
    if (!existsSync(python)) execute('python3', ['-m', 'venv', cacheFolder('python')]);
    execute(python, ['-m', 'pip', 'install', '--quiet', ...packages]);
    return [python, '-B', source(`python/${name}.py`)];
  };
  return peer(name, 'python3', build, oneThread);
}
