import type { StoredRule } from '../../shared/store/topics/rules.ts';
import { examples } from '../common/arguments.ts';
import { group } from '../common/group.ts';
import { readJsonFile } from '../common/json-file.ts';
import { remarkOnObject } from '../common/objects.ts';
import { print, table } from '../common/output.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';

const pathOf = (pattern: string): string => `/rules/${encodeURIComponent(pattern)}`;

const list = targeted('list')
  .description('list rules')
  .action(async (options: TargetOptions) => {
    const rules = await (await connect(options)).list<StoredRule>('/rules');
    const rows = rules.map(({ pattern, ...rule }) => [pattern, JSON.stringify(rule)]);
    print(
      options,
      rules,
      table(['PATTERN', 'RULE'], rows, 'There are no rules, so the settings decide. "graphpush rules set" adds one.'),
    );
  });

const set = targeted('set')
  .description('save a rule')
  .argument('<pattern>', 'page:123, page:* or *')
  .argument('<file>', 'its JSON, or - for standard input')
  .action(async (pattern: string, file: string, options: TargetOptions) => {
    const rule: unknown = JSON.parse(await readJsonFile(file));
    print(options, await (await connect(options)).call('PUT', pathOf(remarkOnObject(pattern)), rule), [
      `The rule for ${pattern} applies from the next batch.`,
    ]);
  });

const remove = targeted('remove')
  .description('delete a rule')
  .argument('<pattern>')
  .action(async (pattern: string, options: TargetOptions) => {
    const api = await connect(options);
    const rule = await api.call('GET', pathOf(pattern));
    await api.call('DELETE', pathOf(pattern));
    print(options, rule, [`The rule for ${pattern} is deleted.`]);
  });

export const rules = group('rules', list, set, remove)
  .description('list and change batching rules')
  .addHelpText('after', examples('rules', "rules set 'page:*' rule.json"));
