// Finds what version 0.1 stored as it was typed, and what therefore never matches or means something else.
import pMap from 'p-map';
import type * as z from 'zod';
import type * as responses from '../../../functions/api/schemas/responses.ts';
import type { ApiClient } from '../../../local/api-client.ts';
import type { Reading } from '../../../shared/input/reading.ts';
import { readTimeZone } from '../../../shared/input/time-zone.ts';
import { doubtAbout, readPattern, readTopic } from '../../../shared/input/topic.ts';
import { type Finding, note, ok, problem } from '../../common/findings.ts';
import { shellWord } from '../../common/output.ts';

type Device = z.output<typeof responses.device>;
type Rule = z.output<typeof responses.rule>;
type Topic = z.output<typeof responses.topic>;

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

function checkRule({ pattern, private: isPrivate }: Rule): Finding[] {
  const remove = `graphpush rules remove ${shellWord(pattern)}`;
  return judge(isPrivate ? 'the private rule for' : 'the rule for', pattern, readPattern(pattern), (clean) =>
    clean
      ? `graphpush rules show ${shellWord(pattern)} | graphpush rules set ${shellWord(clean)} - && ${remove}`
      : remove,
  );
}

function checkName({ topic, name = '', namedBy }: Topic): Finding[] {
  if (namedBy !== 'user') return [];
  const remove = `graphpush topics unname ${shellWord(topic)}`;
  return judge('the name of', topic, readTopic(topic), (clean) =>
    clean ? `graphpush topics name ${shellWord(clean)} ${shellWord(name)} && ${remove}` : remove,
  );
}

async function checkDevice(api: ApiClient, { id, timeZone }: Device): Promise<Finding[]> {
  const response = await api.request('GET', `/devices/${encodeURIComponent(id)}/subscriptions?limit=1000`);
  // A device that has been deleted since it was listed has nothing to check.
  if (response.status === 404) return [];
  if (!response.ok) return [note(`the subscriptions of ${id} could not be read (${response.status})`)];
  const { data } = (await response.json()) as { data: z.output<typeof responses.subscription>[] };
  const findings = data.flatMap(({ topic, kinds, fields }) =>
    judge(`the subscription of ${id} to`, topic, readTopic(topic), (clean) => {
      const remove = `graphpush devices remove ${id} ${shellWord(topic)}`;
      const filter = `${kinds ? ` --kinds ${shellWord(kinds.join())}` : ''}${fields ? ` --fields ${shellWord(fields.join())}` : ''}`;
      return clean ? `graphpush devices subscribe ${id} ${shellWord(clean)}${filter} && ${remove}` : remove;
    }),
  );
  const zone = timeZone === undefined ? undefined : readTimeZone(timeZone);
  if (zone && 'problem' in zone)
    findings.push(
      note(`the time zone "${timeZone}" of ${id} ${zone.problem}`, `graphpush devices set ${id} --time-zone <zone>`),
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
  const all = [...rules.flatMap(checkRule), ...names.flatMap(checkName), ...ofDevices.flat()];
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
