import type * as z from 'zod';
import type * as responses from '../../functions/api/schemas/responses.ts';
import { examples } from '../common/arguments.ts';
import { group } from '../common/group.ts';
import { print, progress, table, when } from '../common/output.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';

const list = targeted('list')
  .description('list up to 100 of each queue')
  .action(async (options: TargetOptions) => {
    const letters = await (await connect(options)).list<z.output<typeof responses.deadLetter>>('/dead-letters');
    const rows = letters.map(({ sentAt, queue, reason }) => [when(sentAt), queue, reason]);
    print(options, letters, table(['SENT', 'QUEUE', 'REASON'], rows, 'There are no dead letters.'));
  });

const redrive = targeted('redrive')
  .description('move them all back to their queues; nothing is counted twice')
  .action(async (options: TargetOptions) => {
    const api = await connect(options);
    const { queues } = await api.call<z.output<typeof responses.status>>('GET', '/status');
    const result = { moved: 0, left: 0 };
    for (const { name: queue, deadLetters } of queues) {
      let left = deadLetters;
      for (let moved = 1; left > 0 && moved > 0; left -= moved) {
        progress(`Moved ${result.moved}`);
        ({ moved } = await api.call<{ moved: number }>('POST', '/dead-letters/redrive', { queue }));
        result.moved += moved;
      }
      result.left += Math.max(left, 0);
    }
    progress('');
    const rest = result.left > 0 ? ` ${result.left} could not be reached; try again in a minute.` : '';
    print(options, result, [`Moved ${result.moved} back. Any whose cause remains will be dead letters again.${rest}`]);
    if (result.left > 0) process.exitCode = 1;
  });

export const deadLetters = group('dead-letters', list, redrive)
  .description('list and redrive messages that kept failing')
  .addHelpText('after', examples('dead-letters list', 'dead-letters redrive --stack GraphPush'));
