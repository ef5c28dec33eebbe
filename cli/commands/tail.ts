import { setTimeout as sleep } from 'node:timers/promises';
import type { ApiClient } from '../../local/api-client.ts';
import type { Change } from '../../local/replies.ts';
import { UserError } from '../../shared/user-error.ts';
import { examples, numberFrom } from '../common/arguments.ts';
import { clockOf, OVERLAP_MS, POLL_MS, SETTLE_EVERY_MS, SETTLED_MS } from '../common/following.ts';
import { print, topicWithName, when, words } from '../common/output.ts';
import { apiOf, findTarget, type TargetOptions, targeted } from '../common/target.ts';
import { toTopic } from '../common/topics.ts';

const PAGE = 100;
const MOST_AT_ONCE = 10_000;

/** The changes that have not been seen, oldest first. It reads on until a page holds one that has been. */
async function unseen(api: ApiClient, path: string, since: number, seen: Set<string>): Promise<Change[]> {
  const fresh = new Map<string, Change>();
  for (let cursor: string | null = ''; cursor !== null && fresh.size < MOST_AT_ONCE; ) {
    const page: { data: Change[]; next: string | null } = await api.call(
      'GET',
      `${path}?limit=${PAGE}&since=${since}&cursor=${cursor}`,
    );
    const news = page.data.filter(({ id }) => !seen.has(id));
    for (const change of news) fresh.set(change.id, change);
    cursor = news.length === page.data.length ? page.next : null;
  }
  return [...fresh.values()].reverse();
}

export const tail = targeted('tail')
  .description('show changes as they arrive')
  .argument('[topic]', 'only those of this topic', toTopic)
  .option('-n, --lines <number>', 'how many earlier ones to start with', numberFrom(0, PAGE), 10)
  .option('--no-follow', 'show those and stop')
  .addHelpText('after', examples('tail', 'tail page:410000000000001 --json'))
  .action(async (topic: string | undefined, options: TargetOptions & { lines: number; follow: boolean }) => {
    const target = await findTarget(options);
    const api = await apiOf(target);
    const path = topic ? `/topics/${encodeURIComponent(topic)}/changes` : '/changes';
    const show = (change: Change): void =>
      print(options, change, [
        `${when(change.receivedAt)}  ${change.id}  ${topicWithName(change.topic, change.topicName)}  ${change.kind}  ${words(change)}`.trimEnd(),
      ]);

    const { data } = await api.call<{ data: Change[] }>('GET', `${path}?limit=${PAGE}`);
    data.slice(0, options.lines).reverse().forEach(show);
    if (data.length === 0)
      console.error(
        `No change has arrived yet${topic ? ' for this topic' : ''}. "graphpush trigger page.comment" sends one.`,
      );
    if (!options.follow) return;

    const now = await clockOf(target);
    let readUpTo = now();
    let settleAt = 0;
    async function readOn(seen: Set<string>): Promise<Change[]> {
      const start = now();
      const isSettling = start >= settleAt;
      const changes = await unseen(api, path, readUpTo - (isSettling ? SETTLED_MS : OVERLAP_MS), seen);
      readUpTo = start;
      if (isSettling) settleAt = start + SETTLE_EVERY_MS;
      return changes;
    }

    for (const seen = new Set(data.map(({ id }) => id)); ; await sleep(POLL_MS)) {
      const changes = await readOn(seen).catch((error) => {
        if (!(error instanceof UserError)) throw error;
        console.error(error.message);
        return [];
      });
      if (changes.length >= MOST_AT_ONCE) console.error('They come faster than they can be shown; some are left out.');
      for (const change of changes) show(change);
      for (const { id } of changes) seen.add(id);
      for (const id of seen.values().take(Math.max(seen.size - 2 * MOST_AT_ONCE, 0))) seen.delete(id);
    }
  });
