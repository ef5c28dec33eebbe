// npm run build: the package's JavaScript and declarations, and the Lambda bundles, in dist/.
import { execSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { bundleFunctions } from './bundle.ts';

rmSync('dist', { recursive: true, force: true });
execSync('tsc --project tsconfig.build.json', { stdio: 'inherit' });
chmodSync('dist/cli/bin.js', 0o755);
cpSync('functions/api/web', 'dist/functions/api/web', { recursive: true });
await bundleFunctions();
