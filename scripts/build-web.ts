// npm run build:web bundles the pages of web/ into dist/web, and npm run watch:web does so after every edit.
import { bundleWeb, watchWeb } from './bundle-web.ts';

await (process.argv.includes('--watch') ? watchWeb() : bundleWeb());
