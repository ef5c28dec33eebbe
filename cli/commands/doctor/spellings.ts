// Finds what the first release stored as it was typed, and what therefore never matches or means something else.

import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import type * as z from 'zod';
import type * as responses from '../../../functions/api/schemas/responses.ts';
import type { ApiClient } from '../../../local/api-client.ts';
import type { Device, Subscription, Topic } from '../../../local/replies.ts';
import { cleanFields } from '../../../shared/input/fields.ts';
import type { Reading } from '../../../shared/input/reading.ts';
import { readTimeZone } from '../../../shared/input/time-zone.ts';
import { doubtAbout, readPattern, readSubscribable, readTopic } from '../../../shared/input/topic.ts';
import { devicePath } from '../../common/devices.ts';
import { type Finding, note, ok, problem } from '../../common/findings.ts';
import { commandLine } from '../../common/output.ts';
import { doubtAboutFields } from '../../common/topics.ts';

type Rule = z.output<typeof responses.rule>;

const SHOWN = 20;

/** `what` names the item. `mend` gives the commands that put it right, given its clean form if it has one. */
function judge(what: string, stored: string, reading: Reading, mend: (clean?: string) => string): Finding[] {
  const subject = `${what} ${JSON.stringify(stored)}`;
  if ('problem' in reading) return [problem(`${subject} never matches: it ${reading.problem}`, mend())];
  if (reading.value !== stored)
    return [problem(`${subject} never matches; Meta's spelling is ${reading.value}`, mend(reading.value))];
  const doubt = doubtAbout(stored);
  return doubt ? [note(`${subject} may never match`, doubt)] : [];
}

/** The command that saves an item under its clean spelling, and then the one that removes the mistyped one. */
const moved = (save: string, remove: string): string => `${save} && ${remove}`;

/** Saving over a clean item that exists would lose that one. */
const superseded = (clean: string, remove: string): string => `${clean} has its own already, so just run: ${remove}`;

function checkRule({ pattern, ...rule }: Rule, rules: Rule[], ruleSchema: z.ZodType): Finding[] {
  const show = commandLine('rules show', [pattern]);
  const remove = commandLine('rules remove', [pattern]);
  const [fault] = ruleSchema.safeParse(rule).error?.issues ?? [];
  const edit = (target: string): string =>
    `Run "${show} > rule.json", mend the file, and then run: ${commandLine('rules set', [target, 'rule.json'])}`;

  function mend(clean?: string): string {
    if (!clean) return remove;
    const other = rules.find((one) => one.pattern === clean);
    if (!other) return moved(fault ? edit(clean) : `${show} | ${commandLine('rules set', [clean, '-'])}`, remove);
    if (rule.private && !other.private)
      return `The rule for ${clean} is not private. Add "private": true to it, and then run: ${remove}`;
    return superseded(clean, remove);
  }

  const findings = judge(rule.private ? 'the private rule for' : 'the rule for', pattern, readPattern(pattern), mend);
  if (!fault) return findings;
  const detail = `in the rule for ${JSON.stringify(pattern)}, ${fault.path.join('.')} ${fault.message}`;
  return [...findings, note(detail, findings.length > 0 ? undefined : edit(pattern))];
}

function checkName({ topic, name = '' }: Topic, names: Topic[]): Finding[] {
  const remove = commandLine('topics unname', [topic]);
  return judge('the name of', topic, readTopic(topic), (clean) => {
    if (!clean) return remove;
    if (names.some((one) => one.topic === clean)) return superseded(clean, remove);
    return moved(commandLine('topics name', [clean, name]), remove);
  });
}

function checkSubscription(id: string, { topic, kinds, fields }: Subscription, all: Subscription[]): Finding[] {
  const what = `the subscription of ${id} to`;
  const remove = commandLine('devices remove', [id, topic]);
  const flags = [
    ...(kinds ? ['--kinds', kinds.join()] : []),
    ...(fields ? ['--fields', cleanFields(fields).join()] : []),
  ];
  const subscribe = (clean: string): string => commandLine('devices subscribe', [id, clean], flags);
  const findings = judge(what, topic, readSubscribable(topic), (clean) => {
    if (!clean) return remove;
    return all.some((one) => one.topic === clean) ? superseded(clean, remove) : moved(subscribe(clean), remove);
  });
  if (findings.length > 0 || !fields) return findings;
  if (!isDeepStrictEqual(cleanFields(fields), fields))
    return [
      problem(`${what} ${topic} has the fields ${JSON.stringify(fields)}, as Meta never spells them`, subscribe(topic)),
    ];
  const doubt = doubtAboutFields(topic, fields);
  return doubt ? [note(`${what} ${topic} may never match`, doubt)] : [];
}

async function checkDevice(api: ApiClient, { id, timeZone }: Device): Promise<Finding[]> {
  const response = await api.request('GET', `${devicePath(id)}/subscriptions?limit=1000`);
  // A device that has been deleted since it was listed has nothing to check.
  if (response.status === 404) return [];
  if (!response.ok) return [note(`the subscriptions of ${id} could not be read (${response.status})`)];
  const { data } = (await response.json()) as { data: Subscription[] };
  const findings = data.flatMap((subscription) => checkSubscription(id, subscription, data));
  const zone = timeZone === undefined ? undefined : readTimeZone(timeZone);
  if (zone && 'problem' in zone)
    findings.push(
      note(
        `the time zone "${timeZone}" of ${id} ${zone.problem}`,
        commandLine('devices set', [id], ['--time-zone', '<zone>']),
      ),
    );
  return findings;
}

/** Each device costs a request, so only the newest `mostDevices` are looked at. */
export async function checkSpellings(api: ApiClient, mostDevices: number): Promise<Finding[]> {
  const [rules, names, devices] = await Promise.all([
    api.list<Rule>('/rules'),
    api.list<Topic>('/topic-names'),
    api.list<Device>('/devices', mostDevices + 1),
  ]);
  const ofDevices = await pMap(devices.slice(0, mostDevices), (device) => checkDevice(api, device), { concurrency: 4 });
  // The schema brings Liquid with it, which no other command should have to load.
  const { ruleSchema } = await import('../../../functions/api/schemas/rules.ts');
  const ownNames = names.filter(({ namedBy }) => namedBy === 'user');
  const all = [
    ...rules.flatMap((rule) => checkRule(rule, rules, ruleSchema)),
    ...ownNames.flatMap((name) => checkName(name, ownNames)),
    ...ofDevices.flat(),
  ];
  const worstFirst = all.toSorted((a, b) => Number(b.status === 'problem') - Number(a.status === 'problem'));
  return [
    ...(all.length === 0 ? [ok('rules, names and subscriptions are spelled as Meta spells them')] : []),
    ...worstFirst.slice(0, SHOWN),
    ...(all.length > SHOWN ? [note(`and ${all.length - SHOWN} more`, 'Mend these, and run this again.')] : []),
    ...(devices.length > mostDevices
      ? [note(`only the newest ${mostDevices} devices were looked at`, 'Raise that with --devices.')]
      : []),
  ];
}
