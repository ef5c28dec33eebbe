import { examples } from '../common/arguments.ts';
import { print } from '../common/output.ts';
import { makeLink, type TargetOptions, targeted } from '../common/target.ts';

export const consoleLink = targeted('console')
  .description('print a link that signs one browser in to the console')
  .addHelpText('after', examples('console', 'console --stack GraphPush'))
  .action(async (options: TargetOptions) => {
    const link = await makeLink(options, '/console/links');
    print(options, link, [link.url, 'It works once, within ten minutes.']);
  });
