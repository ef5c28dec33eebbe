import { escapeBeyondAscii } from '../../shared/text.ts';
import { examples } from '../common/arguments.ts';
import { readJsonFile } from '../common/json-file.ts';
import { findRepeats, postAll, posting, type ReceiverOptions } from '../common/receiver.ts';

export const send = posting('send')
  .description('sign and post a callback from a file')
  .argument('<file>', 'its JSON, or - for standard input')
  .addHelpText('after', examples('send payload.json', 'send payload.json --url http://localhost:3000/webhook'))
  .action(async (file: string, options: ReceiverOptions) => {
    // The text is escaped as Meta escapes it. It is not parsed and written again, since that would round big ids.
    const body = escapeBeyondAscii(await readJsonFile(file));
    await postAll(options, 1, () => body, await findRepeats(options, body));
  });
