import { type KindCount, total } from '../../shared/batching/kind-counts.ts';
import { DEFAULT_TTL_SECONDS } from '../../shared/batching/rule.ts';
import type { Push } from '../../shared/push/channel.ts';
import type { Page } from '../../shared/store/history/deliveries.ts';
import { createRenderer, type Reader } from '../../shared/templates/render.ts';

export type PushMaker = (kindCounts: KindCount[], reader: Reader) => Push & { note?: string };

/**
 * Makes a page's pushes: one for each group, and where the rule has templates, each locale and time zone.
 * Devices with `preview` have their own.
 */
export function createPushMaker(batchId: string, { topic, rule, closedAt }: Page, name?: string): PushMaker {
  const render = createRenderer(rule);
  const { priority = 'high', ttlSeconds = DEFAULT_TTL_SECONDS, sound, android, apns } = rule;
  const made = new Map<KindCount[], Map<string, ReturnType<PushMaker>>>();

  return (kindCounts, reader) => {
    const byReader = made.get(kindCounts) ?? new Map<string, ReturnType<PushMaker>>();
    const place = rule.templates || rule.link || rule.data ? `${reader.locale} ${reader.timeZone}` : '';
    const key = reader.preview ? `${place} preview` : place;
    const push = byReader.get(key) ?? {
      batchId,
      topic,
      count: total(kindCounts),
      ...render({ batchId, topic, name, kindCounts }, reader),
      sound,
      android,
      apns,
      priority,
      expiresAt: closedAt + ttlSeconds * 1000,
    };
    made.set(kindCounts, byReader.set(key, push));
    return push;
  };
}
