import { homedir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readEndpoint } from '../../local/endpoint.ts';
import { readEnvFile } from '../../shared/settings/env-file.ts';
import { unknownSettings } from '../../shared/settings/names.ts';
import { readFcmCredentials } from '../../shared/settings/push-credentials.ts';
import { overlay, readSettings } from '../../shared/settings/settings.ts';
import { withHome } from '../../shared/settings/text-file.ts';

const SECRET = 'GRAPHPUSH_APP_SECRET';
const TOKEN = 'GRAPHPUSH_VERIFY_TOKEN';

test.each([
  [`${SECRET}S=sesame`, /sets GRAPHPUSH_APP_SECRETS, .* Did you mean GRAPHPUSH_APP_SECRET\?/, undefined],
  [`${SECRET}S=`, /Did you mean GRAPHPUSH_APP_SECRET\?/, undefined],
  ['graphpush_app_secret=sesame', /Did you mean GRAPHPUSH_APP_SECRET\?/, undefined],
  ['GRAPH_PUSH_APP_SECRET=sesame', /Did you mean GRAPHPUSH_APP_SECRET\?/, undefined],
  ['GRAPHPUHS_APP_SECRET=sesame', /Did you mean GRAPHPUSH_APP_SECRET\?/, undefined],
  ['GRAPHPUSH_SECRET=sesame', /Did you mean GRAPHPUSH_APP_SECRET\?/, undefined],
  ['GRAPHPUSH_WINDOW=5', /Did you mean GRAPHPUSH_WINDOW_SECONDS\?/, undefined],
  [`${SECRET}: sesame`, /is ignored\. Write it as GRAPHPUSH_APP_SECRET=value/, undefined],
  [`${SECRET}:sesame==`, /is ignored/, undefined],
  [`${SECRET} sesame`, /is ignored/, undefined],
  [`${SECRET}sesame`, /is ignored/, undefined],
  [`set ${SECRET}=sesame`, /is ignored\. Write it as GRAPHPUSH_APP_SECRET=value/, undefined],
  [`SET "${SECRET}=sesame"`, /is ignored/, undefined],
  [`$env:${SECRET} = "sesame"`, /is ignored/, undefined],
  [`  - ${SECRET}=sesame`, /is ignored/, undefined],
  [`"${SECRET}": "sesame",`, /is ignored/, undefined],
  [`${SECRET}=sesame#2026`, /a # in the value of GRAPHPUSH_APP_SECRET.* in quotes/, 'sesame'],
  [`${SECRET}=“sesame”`, /curly .*GRAPHPUSH_APP_SECRET/, 'sesame'],
  [`${SECRET}="sesame” # mine`, /curly or unlike/, 'sesame'],
  [`${SECRET}="sesame`, /a quote that is not closed/, '"sesame'],
  [`${SECRET}="sesame"s`, /after the closing quote/, 'sesame'],
  [`${SECRET}=$\{SESAME}`, /is not replaced/, `$\{SESAME}`],
  [`${TOKEN}=sesame ${SECRET}=sesame`, /several settings: GRAPHPUSH_VERIFY_TOKEN, GRAPHPUSH_APP_SECRET/, 'sesame'],
  [`export ${SECRET}="sesame"; export ${TOKEN}=sesame`, /several settings/, 'sesame'],
  [
    `GRAPHPUSH_WINDOW_SECONDS=30${SECRET}=sesame`,
    /several settings: GRAPHPUSH_WINDOW_SECONDS, GRAPHPUSH_APP/,
    'sesame',
  ],
  [`NAME=shop${SECRET}=sesame`, /several settings: GRAPHPUSH_APP_SECRET/, 'sesame'],
  [`${SECRET}=sesame PORT=3000`, /looks like another setting/, 'sesame PORT=3000'],
  [`${SECRET}=sesameDB_URL=x`, /looks like another setting/, 'sesameDB_URL=x'],
  [`${SECRET}＝sesame=`, /sets a name that is not a setting.*APP_SECRET\?/, undefined],
  [`${SECRET}sesame==`, /sets a name that is not a setting/, undefined],
  ['GRAPHPUSH_PORT=3000', /Give --port to "graphpush dev"/, undefined],
  [`EXPORT ${SECRET}=sesame`, /is ignored/, undefined],
  [`ENV ${SECRET}=sesame`, /is ignored/, undefined],
  [`setenv ${SECRET} sesame`, /is ignored/, undefined],
  [`$ export ${SECRET}=sesame`, /is ignored/, undefined],
  [`echo '${SECRET}=sesame' >> .env`, /is ignored/, undefined],
  [`${SECRET}\u00a0=sesame`, /is ignored/, undefined],
  [`${SECRET}==sesame`, /a second =/, '=sesame'],
  [`${SECRET}=sesame;`, /a stray sign/, 'sesame;'],
  [`${SECRET}=sesame"`, /a stray sign/, 'sesame"'],
  [`${SECRET}=sesame \\`, /a stray sign/, 'sesame \\'],
  [`${SECRET}=<sesame>`, /angle brackets/, '<sesame>'],
  [`${SECRET}=sesame // mine`, /a \/\/ comment/, 'sesame // mine'],
  [`${SECRET}=$(cat sesame)`, /is not replaced/, '$(cat sesame)'],
  [`${SECRET}=sesame\u200b`, /an invisible character/, 'sesame\u200b'],
  [`${SECRET}="C:\\new\\sesame"`, /read as a line break/, 'C:\new\\sesame'],
])('%s gets one warning, with its line and without its value', (line, warning, value) => {
  const { env, warnings } = readEnvFile(`# Settings\n${line}\nOTHER=1\n`);
  expect(warnings).toEqual([expect.stringMatching(warning)]);
  expect(warnings[0]).toMatch(/^\.env, line 2, (?!.*sesame)/i);
  expect([env[SECRET], env.OTHER]).toEqual([value, '1']);
});

test("a right file, and other programs' lines, get no warning", () => {
  const lines = [
    `export ${SECRET} = "a#b" # the old one was ${SECRET}=x`,
    `${TOKEN}='shop "2026"'`,
    'GRAPHPUSH_WINDOW_SECONDS=5 # seconds',
    'GRAPHPUSH_APP_ID= ',
    'GRAPHPUSH_API_KEY=pa$$word',
    'GRAPHPUSH_PUBLIC_URL= # later',
    `# ${SECRET}: old`,
    'GRAPHQL_URL=http://example.com/#top',
    'GRAPH_API_VERSION: 27',
    `COMMAND="env ${TOKEN}=x npm start"`,
    'MY_GRAPHPUSH_URL=http://example.com',
    'GRAPHPUSH_LOGIN_SCOPES="pages_show_list,',
    '  pages_messaging"',
    'GRAPHPUSH_LOGIN_REDIRECTS=https://example.com/done?from=login',
    'GRAPHPUSH_VAPID_SUBJECT=AB_CD==',
    'KEY="one',
    'two: “2”  ',
    '"',
  ];
  expect(readEnvFile(lines.join('\n'))).toMatchObject({
    warnings: [],
    env: {
      [SECRET]: 'a#b',
      [TOKEN]: 'shop "2026"',
      GRAPHPUSH_WINDOW_SECONDS: '5',
      GRAPHPUSH_APP_ID: '',
      GRAPHPUSH_API_KEY: 'pa$$word',
      KEY: 'one\ntwo: “2”  \n',
    },
  });
});

test('a setting that is given twice, or is swallowed by an open quote, is named', () => {
  expect(readEnvFile(`${SECRET}=a\n\n${SECRET}=b`).warnings).toEqual([
    `.env, line 3, sets ${SECRET} again, so line 1 is ignored.`,
  ]);
  expect(readEnvFile(`NAME="Shop\n${TOKEN}=a\nCITY="Bern"`).warnings).toEqual([
    expect.stringMatching(/line 1, opens a quote that ends only on line 3, so GRAPHPUSH_VERIFY_TOKEN is misread/),
  ]);
});

test('an unknown variable is named, and an empty one overrides nothing', () => {
  const env = { GRAPHPUSH_MAX_CHANGE: '5', GRAPHPUSH_RESTARTED: 'true', [SECRET]: ' ', [TOKEN]: 'b', PATH: '/' };
  expect(unknownSettings(env, 'It')).toEqual([expect.stringMatching(/^It has GRAPHPUSH_MAX_CHANGE, .*MAX_CHANGES\?$/)]);
  expect(overlay({ [SECRET]: 'a', [TOKEN]: 'a' }, env)).toMatchObject({ [SECRET]: 'a', [TOKEN]: 'b' });
});

test('a path may start in the home folder', () => {
  expect(['~/sa.json', '~backup.json', 'a/~/b'].map(withHome)).toEqual([
    join(homedir(), 'sa.json'),
    '~backup.json',
    'a/~/b',
  ]);
});

test.each([
  [readSettings, { GRAPHPUSH_WINDOW_SECONDS: '30 APP_SECRET=sesame' }, /is "30 APP_SECRET=…", but/],
  [readSettings, { GRAPHPUSH_FCM_ORIGIN: 'https://me:sesame@example.com/a' }, /is "https:..…@example.com.a", but/],
  [readEndpoint, { GRAPHPUSH_AWS_ENDPOINT: 'localhost KEY=sesame' }, /is "localhost KEY=…", but/],
  [readFcmCredentials, { GRAPHPUSH_FCM_SERVICE_ACCOUNT: 'sa.jsonKEY=sesame' }, /at sa.jsonKEY=…: there is no/],
  [
    readFcmCredentials,
    { GRAPHPUSH_FCM_SERVICE_ACCOUNT: `AAAAb-c:${'sesame-'.repeat(20)}` },
    /^(?!.*sesame).*server key/,
  ],
])('an error about a setting leaves out a secret that has run into it: %#', (read, env, error) => {
  expect(() => read(env)).toThrow(error);
});
