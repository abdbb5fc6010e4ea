// Compares the public types in dist/ with the reports in api/. With --update it rewrites them, which
// makes every change to the public types a visible part of its commit.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const root = join(import.meta.dirname, '..');
const packageJsonFullPath = join(root, 'package.json');
const entries = Object.entries(JSON.parse(readFileSync(packageJsonFullPath, 'utf8')).exports);

for (const [entry, { module }] of entries.filter(([, target]) => target.module)) {
  const file = join(root, module.replace(/js$/, 'd.ts'));
  const config = ExtractorConfig.prepare({
    packageJsonFullPath,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: file,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            module: 'nodenext',
            target: 'es2023',
            types: ['node'],
            skipLibCheck: true,
          },
          files: [file],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: entry.replace('.', 'orthant').replaceAll('/', '-'),
        reportFolder: join(root, 'api'),
        reportTempFolder: join(root, 'build-docs/reports'),
        // The methods of a base class are public, whether or not the class is exported.
        includeForgottenExports: true,
      },
    },
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: process.argv.includes('--update'),
    messageCallback: (message) => (message.handled = message.logLevel === 'info'),
  });
  if (succeeded) continue;
  console.error(
    `The types of "${entry}" have changed. If that is meant, run "npm run api:update".`,
  );
  process.exitCode = 1;
}
