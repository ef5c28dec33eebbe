import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { SECRETS_FILE, URL_FILE } from '../local/data-folder.ts';
import { readSecrets } from '../shared/settings/secrets.ts';
import { wholeNumber } from '../shared/settings/settings.ts';
import { printable } from '../shared/text.ts';
import { loadEnvironment } from './environment.ts';
import { DEFAULT_DATA_DIR } from './target.ts';

interface DevOptions {
  port: number;
  dataDir: string;
}

export const dev = new Command('dev')
  .description('run the whole pipeline on this machine, with no AWS account')
  .option('--port <number>', 'the port on 127.0.0.1; 0 takes a free one', toPort, 8787)
  .option('--data-dir <folder>', 'where queues, table and generated secrets are kept', DEFAULT_DATA_DIR)
  .action(run);

async function run({ port, dataDir }: DevOptions): Promise<void> {
  const [{ startLocal }, { describePush, runDemo }, { terminalLog }] = await Promise.all([
    import('../local/runtime.ts'),
    import('../local/demo.ts'),
    import('../local/terminal-log.ts'),
  ]);
  const env = loadEnvironment();
  // npm passes a Ctrl-C on, so it arrives twice: the listeners have to stay.
  const interrupted = new Promise<void>((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const local = await startLocal({ port, dataDir, env, telemetry: terminalLog(console.log) });
  local.folder?.write(URL_FILE, `${local.url}\n`);
  local.pushServices.events.on('push', (channel, push) => console.log(describePush(channel, push)));
  const secretsFile = printable(join(dataDir, SECRETS_FILE));
  console.log(`graphpush is running. Ctrl-C stops it.

  Callback URL  ${local.url}/webhook
  API           ${local.url}/v1
  Secrets       those that you have not set are in ${secretsFile}
`);

  async function serve(): Promise<never> {
    if (!readSecrets(env).appSecrets) {
      console.log(whatToTry(local.url, await runDemo(local, console.log), secretsFile));
    }
    return local.backend.emulators?.failure ?? new Promise(() => {});
  }

  try {
    await Promise.race([interrupted, serve()]);
  } finally {
    local.folder?.remove(URL_FILE);
    await local.stop();
  }
  console.log('graphpush has stopped.');
}

function whatToTry(url: string, topic: string, secretsFile: string): string {
  const path = /^(\/|\.\.?\/)/.test(secretsFile) ? secretsFile : `./${secretsFile}`;
  return `
What to try next, in another terminal:

  # The changes that were stored
  . '${path.replaceAll("'", "'\\''")}'
  curl -H "Authorization: Bearer $GRAPHPUSH_API_KEY" '${url}/v1/topics/${topic}/changes?limit=2'

  # A callback of your own
  BODY='{"object":"page","entry":[{"id":"${topic.split(':')[1]}","messaging":[{"message":{"mid":"'$RANDOM'","text":"Hello"}}]}]}'
  SIGNATURE=$(printf %s "$BODY" | openssl dgst -sha256 -hmac "$GRAPHPUSH_APP_SECRET" | sed 's/.* //')
  curl -H "X-Hub-Signature-256: sha256=$SIGNATURE" -d "$BODY" ${url}/webhook

For real callbacks, put your app's GRAPHPUSH_APP_SECRET in .env and start again.
`;
}

function toPort(text: string): number {
  const port = wholeNumber(text, 0, 65_535);
  if (port === undefined) throw new InvalidArgumentError('It must be a whole number from 0 to 65535.');
  return port;
}
