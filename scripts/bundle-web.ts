import { fileURLToPath } from 'node:url';
import { type BuildOptions, build, context } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

export const WEB_OUTPUT = `${root}dist/web`;

const COMMON: BuildOptions = {
  absWorkingDir: root,
  outdir: WEB_OUTPUT,
  bundle: true,
  target: 'es2022',
  loader: { '.html': 'copy', '.svg': 'copy', '.webmanifest': 'copy' },
  logLevel: 'warning',
};

/** Each entry becomes one file that the API serves as `/web/<out>.<extension>`. A new page adds its files here. */
const PAGES: BuildOptions = {
  ...COMMON,
  format: 'esm',
  minify: true,
  // What several pages use, such as Preact, is one file that they share.
  splitting: true,
  entryPoints: [
    { in: 'web/common/base.css', out: 'base' },
    { in: 'web/common/icon.svg', out: 'icon' },
    { in: 'web/console/console.html', out: 'console' },
    { in: 'web/console/console.css', out: 'console' },
    { in: 'web/console/main.tsx', out: 'console' },
    { in: 'web/inbox/inbox.html', out: 'inbox' },
    { in: 'web/inbox/inbox.css', out: 'inbox' },
    { in: 'web/inbox/main.tsx', out: 'inbox' },
    { in: 'web/inbox/inbox.webmanifest', out: 'inbox' },
    { in: 'web/pairing/pair.html', out: 'pair' },
    { in: 'web/pairing/main.tsx', out: 'pair' },
    { in: 'web/pairing/manifest.webmanifest', out: 'manifest' },
  ],
};

/**
 * Phones register the service worker as a classic script. It stays readable, because people copy it to their own sites.
 */
const SERVICE_WORKER: BuildOptions = {
  ...COMMON,
  format: 'iife',
  entryPoints: [{ in: 'web/pairing/service-worker.ts', out: 'sw' }],
};

export const WEB_BUILDS = [PAGES, SERVICE_WORKER];

export async function bundleWeb(): Promise<void> {
  await Promise.all(WEB_BUILDS.map((options) => build(options)));
}

/** Bundles again whenever a source changes, with source maps for the browser's debugger. */
export async function watchWeb(): Promise<void> {
  for (const options of WEB_BUILDS) {
    const watcher = await context({ ...options, minify: false, sourcemap: 'inline', logLevel: 'info' });
    await watcher.watch();
  }
}
