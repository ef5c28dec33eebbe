import { startBackend } from '../../local/backend.ts';

const { aws, resources } = await startBackend(undefined, new AsyncDisposableStack());
process.on('disconnect', () => process.exit()).send({ aws, resources });
