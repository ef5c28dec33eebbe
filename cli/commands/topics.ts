import type * as z from 'zod';
import type * as responses from '../../functions/api/schemas/responses.ts';
import type { Topic } from '../../local/replies.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples, numberFrom } from '../common/arguments.ts';
import { group } from '../common/group.ts';
import { print, table, when } from '../common/output.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';
import { toTopic } from '../common/topics.ts';

type Activity = z.output<typeof responses.activity>;

const list = targeted('list')
  .description('list the topics that have had changes lately, or have a name')
  .option('--hours <number>', 'how far back to count changes', numberFrom(1, 360), 24)
  .action(async (options: TargetOptions & { hours: number }) => {
    const api = await connect(options);
    const { topics: active } = await api.call<Activity>('GET', `/topics?hours=${options.hours}`);
    const seen = new Set(active.map(({ topic }) => topic));
    const idle = (await api.list<Topic>('/topic-names')).filter(({ topic }) => !seen.has(topic));
    const all = [
      ...active.map(({ topic, name, changes, lastAt }) => ({ topic, name, changes, lastAt })),
      ...idle.map(({ topic, name }) => ({ topic, name, changes: 0, lastAt: undefined })),
    ];
    const rows = all.map(({ topic, name, changes, lastAt }) => [topic, name, changes, lastAt && when(lastAt)]);
    const hint = 'No topic has had a change in that time, or has a name. "graphpush trigger page.comment" sends one.';
    print(options, all, table(['TOPIC', 'NAME', 'CHANGES', 'LATEST'], rows, hint));
  });

async function setName(topic: string, name: string | null, options: TargetOptions): Promise<void> {
  const named = await (await connect(options)).call<Topic>('PUT', `/topics/${encodeURIComponent(topic)}`, { name });
  const source = named.namedBy === 'meta' ? ', as Meta calls it' : '';
  print(options, named, [`${named.topic} ${named.name ? `is called ${named.name}${source}` : 'has no name'}.`]);
}

const name = targeted('name')
  .description("name a topic, for its pushes' titles")
  .argument('<topic>', 'such as page:410000000000001', toTopic)
  .argument('<name...>')
  .action((topic: string, words: string[], options: TargetOptions) => {
    const name = words.join(' ').trim();
    if (!name) throw new UserError('The name is empty. "graphpush topics unname" takes a name away.');
    return setName(topic, name, options);
  });

const unname = targeted('unname')
  .description("take your name for a topic away, so that Meta's applies")
  .argument('<topic>', 'such as page:410000000000001')
  .action((topic: string, options: TargetOptions) => setName(topic, null, options));

export const topics = group('topics', list, name, unname)
  .description('list and name topics')
  .addHelpText('after', examples('topics', "topics name page:410000000000001 'Harbour Pottery'"));
