import { writeFileSync } from 'node:fs';
import ts from 'typescript';

/** What strict TypeScript finds wrong with programs that use the built package. */
export function typeErrors(files, options = {}) {
  const program = ts.createProgram(files, {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    ...options,
  });
  const host = {
    getCanonicalFileName: String,
    getCurrentDirectory: process.cwd,
    getNewLine: () => '',
  };
  return ts.getPreEmitDiagnostics(program).map((problem) => ts.formatDiagnostic(problem, host));
}

/** Writes a program without its types, for Node to run. */
export function writeAsScript(file, source) {
  writeFileSync(
    file,
    ts.transpile(source, { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ES2022 }),
  );
}
