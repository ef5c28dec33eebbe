// npm run build: the package's JavaScript and declarations, the web pages and the Lambda bundles, in dist/.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { bundleFunctions } from './bundle.ts';
import { bundleWeb } from './bundle-web.ts';

rmSync('dist', { recursive: true, force: true });
execSync('tsc --project tsconfig.build.json', { stdio: 'inherit' });
chmodSync('dist/cli/bin.js', 0o755);
await bundleWeb();
await bundleFunctions();
