import { examples } from './arguments.ts';
import { print } from './output.ts';
import { makeLink, type TargetOptions, targeted } from './target.ts';

export const consoleLink = targeted('console')
  .description('print a link that signs one browser in to the console')
  .addHelpText('after', examples('console', 'console --stack GraphPush'))
  .action(async (options: TargetOptions) => {
    const link = await makeLink(options, '/console/links');
    print(options, link, [link.url, 'It works once, within ten minutes.']);
  });
