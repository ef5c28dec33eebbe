import { styleText } from 'node:util';
import { renderUnicodeCompact } from 'uqr';
import { UserError } from '../../shared/user-error.ts';
import { examples, numberFrom } from '../common/arguments.ts';
import { print } from '../common/output.ts';
import { makeLink, type TargetOptions, targeted } from '../common/target.ts';
import { toTopic } from '../common/topics.ts';

interface PairOptions extends TargetOptions {
  seconds: number;
  inbox?: boolean;
  subject?: string;
}

export const pair = targeted('pair')
  .description('print a link and a QR code that subscribe one browser to topics')
  .argument('[topics...]', 'such as page:410000000000001')
  .option('--inbox', 'also let the browser read these topics in the inbox page')
  .option('--subject <id>', "instead of topics: make the browser one of this subject's devices")
  .option('--seconds <number>', 'how long the link is good for', numberFrom(1, 3600), 120)
  .addHelpText(
    'after',
    examples(
      'pair page:410000000000001',
      'pair --inbox --subject anna',
      'pair page:123 instagram:456 --seconds 600 --stack GraphPush',
    ),
  )
  .action(async (topics: string[], options: PairOptions) => {
    const { inbox, subject, seconds: ttlSeconds } = options;
    if ((subject === undefined) === (topics.length === 0))
      throw new UserError('Give either topics, such as page:410000000000001, or --subject, whose topics then apply.');
    const chosen = subject === undefined ? { topics: topics.map(toTopic) } : { subject };
    const link = await makeLink(options, '/pairings', { ...chosen, inbox, ttlSeconds });
    if (!options.json) printQrCode(link.url);
    const hint = link.url.startsWith('https:')
      ? []
      : ['This address works only on this machine. For a phone, set GRAPHPUSH_PUBLIC_URL to an HTTPS tunnel.'];
    print(options, link, [link.url, `Open it on the device within ${options.seconds} s. It works once.`, ...hint]);
  });

/** Prints the code in fixed colours, so that it scans on a light terminal as well as on a dark one. */
function printQrCode(text: string): void {
  for (const line of renderUnicodeCompact(text, { border: 2 }).split('\n'))
    console.log(styleText(['whiteBright', 'bgBlack'], line));
}
