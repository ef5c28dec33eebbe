import { repeatedMember } from '../../shared/input/json.ts';
import { privacyWarnings } from '../../shared/rules/privacy.ts';
import type { StoredRule } from '../../shared/store/topics/rules.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples } from '../common/arguments.ts';
import { group } from '../common/group.ts';
import { readJsonFile } from '../common/json-file.ts';
import { print, table } from '../common/output.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';
import { toPattern } from '../common/topics.ts';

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

const show = targeted('show')
  .description('print a rule as JSON, which "rules set" takes')
  .argument('<pattern>')
  .action(async (pattern: string, options: TargetOptions) => {
    const rule = await (await connect(options)).call('GET', pathOf(pattern));
    print(options, rule, JSON.stringify(rule, null, 2).split('\n'));
  });

const set = targeted('set')
  .description('save a rule')
  .argument('<pattern>', 'page:123, page:* or *', toPattern)
  .argument('<file>', 'its JSON, or - for standard input')
  .action(async (pattern: string, file: string, options: TargetOptions) => {
    const text = await readJsonFile(file);
    const repeated = repeatedMember(text);
    if (repeated) throw new UserError(printable(`The rule has ${repeated} twice. Keep one of them.`));
    const api = await connect(options);
    const before = await api.list<StoredRule>('/rules');
    const rule = await api.call<StoredRule>('PUT', pathOf(pattern), JSON.parse(text));
    const replaced = before.find((one) => one.pattern === pattern);
    print(options, rule, [
      `The rule for ${pattern} ${replaced ? 'is replaced, and the new one ' : ''}applies from the next batch.`,
    ]);
    if (replaced?.private && !rule.private)
      console.error('Warning: The rule that it replaces was private, and this one is not.');
    for (const warning of privacyWarnings(rule, before)) console.error(printable(`Warning: ${warning}`));
  });

const remove = targeted('remove')
  .description('delete a rule')
  .argument('<pattern>')
  .action(async (pattern: string, options: TargetOptions) => {
    const api = await connect(options);
    const rule = await api.call<StoredRule>('GET', pathOf(pattern));
    await api.call('DELETE', pathOf(rule.pattern));
    print(options, rule, [`The rule for ${rule.pattern} is deleted.`]);
  });

export const rules = group('rules', list, show, set, remove)
  .description('list and change batching rules')
  .addHelpText('after', examples('rules', "rules set 'page:*' rule.json"));
