import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { checkEndpoint } from '../../local/endpoint.ts';
import { freePort, launch, ROOT, succeed } from '../support/process.ts';

export const venv = (program) => join(ROOT, '.venv/bin', program);

/** Installs the pinned tools into .venv, and starts MiniStack on a free loopback port with its files in `folder`. */
export async function startMiniStack(folder) {
  if (!existsSync(venv('pip'))) await succeed('python3', ['-m', 'venv', join(ROOT, '.venv')]);
  await succeed(venv('pip'), ['install', '--quiet', '--requirement', join(ROOT, 'test/deploy/requirements.txt')]);
  const port = await freePort();
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    TMPDIR: folder,
    BIND_HOST: '127.0.0.1',
    MINISTACK_HOST: '127.0.0.1',
    GATEWAY_PORT: port,
    IOT_MTLS_ENABLED: '0',
    SFTP_ENABLED: '0',
    AWS_EC2_METADATA_DISABLED: 'true',
    // Given a Docker engine, it would remove other MiniStacks' containers as it starts.
    DOCKER_HOST: `unix://${folder}/no-docker`,
  };
  const server = launch(venv('ministack'), [], { cwd: folder, env });
  const endpoint = `http://127.0.0.1:${port}`;
  await vi
    .waitFor(() => checkEndpoint(endpoint), { timeout: 60_000, interval: 200 })
    .catch(async () => {
      throw new Error(`MiniStack did not start:\n${(await server.kill()).output}`);
    });
  return { endpoint, stop: () => server.kill() };
}
