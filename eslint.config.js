import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const BELOW_INDEXES = ['geometry', 'metrics', 'core', 'backend'];

function forbidImports(files, regex, ignores = []) {
  const patterns = [{ regex, message: 'Imports run one way; see docs/architecture.md.' }];
  return { files, ignores, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist', 'build', 'build-*', 'bench/.cache'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  forbidImports(['lib/io/**'], '/cli/'),
  // Nothing but the addon loads with the core: no package, and no module of Node.
  forbidImports(['lib/**'], '^[^.]|/(cli|io)/', ['lib/cli/**', 'lib/io/**']),
  forbidImports([`lib/{${BELOW_INDEXES}}/**`], `^[^.]|^\\.\\./(?!(${BELOW_INDEXES.join('|')})/)`),
  forbidImports(['lib/{core,backend}/**'], '^[^.]|^\\.\\./(?!(core|backend)/)'),
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['lib/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-import-type-side-effects': 'error',
    },
  },
);
