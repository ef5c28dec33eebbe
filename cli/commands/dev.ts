import { join } from 'node:path';
import { Command } from 'commander';
import { ApiClient } from '../../local/api-client.ts';
import { SECRETS_FILE, URL_FILE } from '../../local/data-folder.ts';
import type { Service, ServiceEndpoints } from '../../local/endpoint.ts';
import { shownUrl } from '../../shared/push/http/reply.ts';
import { readSecrets } from '../../shared/settings/secrets.ts';
import { withHome } from '../../shared/settings/text-file.ts';
import { printable } from '../../shared/text.ts';
import { examples, numberFrom } from '../common/arguments.ts';
import { loadEnvironment } from '../common/environment.ts';
import { shellWord } from '../common/output.ts';
import { DEFAULT_DATA_DIR } from '../common/target.ts';

interface DevOptions {
  port: number;
  dataDir: string;
}

export const dev = new Command('dev')
  .description('run the whole pipeline on this machine, with no AWS account')
  .option('--port <number>', 'the port on 127.0.0.1; 0 takes a free one', numberFrom(0, 65_535), 8787)
  .option('--data-dir <folder>', 'where queues, table and generated secrets are kept', withHome, DEFAULT_DATA_DIR)
  .addHelpText('after', examples('dev', 'dev --port 9000 --data-dir /tmp/other'))
  .action(run);

async function run({ port, dataDir }: DevOptions): Promise<void> {
  const [{ startLocal }, { describePush, runDemo }, { terminalLog }] = await Promise.all([
    import('../../local/runtime.ts'),
    import('../../local/demo.ts'),
    import('../../local/terminal-log.ts'),
  ]);
  const env = loadEnvironment();
  // npm passes a Ctrl-C on, so it arrives twice: the listeners have to stay.
  const interrupted = new Promise<void>((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const local = await startLocal({ port, dataDir, env, telemetry: terminalLog(console.log) });
  local.folder?.write(URL_FILE, `${local.url}\n`);
  local.pushServices.events.on('push', (channel, push) => console.log(describePush(channel, push)));

  async function serve(): Promise<never> {
    const api = new ApiClient(local.url, local.secrets.api.apiKey ?? '');
    const link = await api.call<{ url: string }>('POST', '/console/links', { ttlSeconds: 3600 });
    console.log(`graphpush is running. Ctrl-C stops it.

  Console       ${link.url}
  Callback URL  ${local.url}/webhook
  API           ${local.url}/v1
  Secrets       those that you have not set are in ${printable(join(dataDir, SECRETS_FILE))}
${local.runtime.settings.relayUrls.map((url) => `  Relays to     ${shownUrl(url)}\n`).join('')}${describeOutside(local.backend.outside)}`);
    if (!readSecrets(env).appSecrets) {
      console.log(whatToTry(await runDemo(local, console.log), dataDir));
    }
    return local.backend.emulators?.failure ?? new Promise(() => {});
  }

  try {
    await Promise.race([interrupted, serve()]);
    console.log('Stopping, once the running work is done.');
  } finally {
    local.folder?.remove(URL_FILE);
    await local.stop();
  }
  console.log('graphpush has stopped.');
}

function describeOutside(outside: ServiceEndpoints): string {
  const names = { sqs: 'SQS', s3: 'S3', dynamodb: 'DynamoDB', secretsManager: 'Secrets Manager' };
  const byEndpoint = Map.groupBy(Object.keys(outside) as Service[], (service) => outside[service]);
  return [...byEndpoint]
    .map(([endpoint, services]) => `  Not embedded  ${services.map((one) => names[one]).join(', ')} at ${endpoint}\n`)
    .join('');
}

function whatToTry({ topic, inboxUrl }: { topic: string; inboxUrl: string }, dataDir: string): string {
  const folder = dataDir === DEFAULT_DATA_DIR ? '' : ` --data-dir ${shellWord(printable(dataDir))}`;
  return `
These changes are in an inbox too. To read it, and to get the next pushes in your browser, open

  ${inboxUrl}

What to try next: open the console link above, or in another terminal

  npx graphpush trigger page.comment --count 50${folder}
  npx graphpush tail${folder}
  npx graphpush pair ${topic}${folder}

For real callbacks, put your app's GRAPHPUSH_APP_SECRET in .env and start again.
`;
}
