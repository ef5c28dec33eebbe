import { print } from '../common/output.ts';
import { apiKeyOf, findTarget, type TargetOptions, targeted } from '../common/target.ts';

export const apiKey = targeted('api-key')
  .description('print the API key')
  .addHelpText(
    'after',
    '\nExample:\n  curl -H "Authorization: Bearer $(graphpush api-key)" http://127.0.0.1:8787/v1/unreadable',
  )
  .action(async (options: TargetOptions) => {
    const apiKey = await apiKeyOf(await findTarget(options));
    print(options, { apiKey }, [apiKey]);
  });
