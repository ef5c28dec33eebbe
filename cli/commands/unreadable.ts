import type { Unreadable } from '../../local/replies.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples } from '../common/arguments.ts';
import { group } from '../common/group.ts';
import { print, progress, table, when } from '../common/output.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';

const pathOf = (id: string): string => `/unreadable/${encodeURIComponent(id)}`;

const list = targeted('list')
  .description('list them, with the reasons')
  .action(async (options: TargetOptions) => {
    const kept = await (await connect(options)).list<Unreadable>('/unreadable');
    const rows = kept.map(({ id, receivedAt, reason }) => [id, when(receivedAt), reason]);
    print(options, kept, table(['ID', 'RECEIVED', 'REASON'], rows, 'Every signed callback could be read.'));
  });

const show = targeted('show')
  .description("print one's body, byte for byte unless to a terminal")
  .argument('<id>')
  .action(async (id: string, options: TargetOptions) => {
    const response = await (await connect(options)).request('GET', `${pathOf(id)}/body`);
    if (!response.ok)
      throw new UserError(
        `That callback could not be fetched (${response.status}). "graphpush unreadable" lists the ids.`,
      );
    const body = Buffer.from(await response.arrayBuffer());
    if (options.json || process.stdout.isTTY)
      print(options, { id, base64: body.toString('base64') }, [printable(body.toString())]);
    else process.stdout.write(body);
  });

const replay = targeted('replay')
  .description('read them again, as after an upgrade; those that can now be read leave the list')
  .argument('[id]', 'only this one')
  .action(async (id: string | undefined, options: TargetOptions) => {
    const api = await connect(options);
    const ids = id ? [id] : (await api.list<Unreadable>('/unreadable')).map((kept) => kept.id);
    const result = { read: 0, stillUnreadable: 0 };
    for (const [index, one] of ids.entries()) {
      progress(`Replaying ${index + 1} of ${ids.length}`);
      const { unreadable } = await api.call<{ unreadable: number }>('POST', `${pathOf(one)}/replay`);
      result[unreadable > 0 ? 'stillUnreadable' : 'read']++;
    }
    progress('');
    print(options, result, [`${result.read} could now be read, and ${result.stillUnreadable} still cannot.`]);
    if (result.stillUnreadable > 0) process.exitCode = 1;
  });

const remove = targeted('remove')
  .description('forget one')
  .argument('<id>')
  .action(async (id: string, options: TargetOptions) => {
    await (await connect(options)).call('DELETE', pathOf(id));
    print(options, { id }, [`${id} is not kept any more.`]);
  });

export const unreadable = group('unreadable', list, show, replay, remove)
  .description('list and replay signed callbacks that could not be read')
  .addHelpText(
    'after',
    examples('unreadable replay', 'unreadable show <id> > body.json   # mend it, then: graphpush send body.json'),
  );
