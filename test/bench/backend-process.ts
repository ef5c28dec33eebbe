import { startBackend } from '../../local/backend.ts';

const { aws, resources } = await startBackend(
  undefined,
  new AsyncDisposableStack(),
  JSON.parse(process.argv[2] ?? '{}'),
);
process.on('disconnect', () => process.exit()).send({ aws, resources });
