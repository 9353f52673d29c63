// Compares the built declarations with the reports under api/. With --update it rewrites them.
import { mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const isUpdate = process.argv.includes('--update');
const entries = {
  index: '',
  swagger: 'swagger/',
  database: 'database/',
  contract: 'contract/',
  client: 'client/',
  testing: 'testing/',
};
mkdirSync('api', { recursive: true });

for (const [name, folder] of Object.entries(entries)) {
  const entry = resolve(`dist/cjs/${folder}index.d.ts`);
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            module: 'nodenext',
            strict: true,
            skipLibCheck: true,
            types: ['node'],
          },
          files: [entry],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve('api'),
        reportTempFolder: resolve('build/api'),
        // Types that are reachable but have no export of their own are promises to users too.
        includeForgottenExports: true,
      },
    },
  });
  const { succeeded } = Extractor.invoke(config, { localBuild: isUpdate });
  const hasAny = /\bany\b/.test(readFileSync(`build/api/${name}.api.md`, 'utf8'));
  if (hasAny) console.error(`The public API of "${name}" must not contain "any".`);
  if (!succeeded)
    console.error(
      `The public API of "${name}" changed. If that is meant, run "npm run api:update".`,
    );
  if (hasAny || !succeeded) process.exitCode = 1;
}
