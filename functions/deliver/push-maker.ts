import { type KindCount, total } from '../../shared/batching/kind-counts.ts';
import type { Push } from '../../shared/push/channel.ts';
import { DEFAULT_TTL_SECONDS } from '../../shared/rules/rule.ts';
import type { Page } from '../../shared/store/history/deliveries.ts';
import { createRenderer, type Reader } from '../../shared/templates/render.ts';

/** Gives the push for one device. `note` says why the rule's template was not used, if it was not. */
export type PushMaker = (kindCounts: KindCount[], reader: Reader, unread?: number) => Push & { note?: string };

/** When a page's pushes are no longer worth delivering. */
export const expiryOf = ({ closedAt, rule }: Page): number =>
  closedAt + (rule.ttlSeconds ?? DEFAULT_TTL_SECONDS) * 1000;

/**
 * Renders a page's pushes, each distinct one only once. Devices share a push if they are in the same group and have the
 * same `preview` setting. If the rule has templates, they also need the same locale and time zone. A push with
 * a badge is a copy of the shared one.
 */
export function createPushMaker(batchId: string, page: Page, name?: string): PushMaker {
  const { topic, rule } = page;
  const render = createRenderer(rule);
  const { priority = 'high', sound, android, apns } = rule;
  const made = new Map<KindCount[], Map<string, ReturnType<PushMaker>>>();

  return (kindCounts, reader, unread) => {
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
      expiresAt: expiryOf(page),
    };
    made.set(kindCounts, byReader.set(key, push));
    if (unread === undefined) return push;
    const withBadge = byReader.get(`${key} #${unread}`) ?? { ...push, unread };
    byReader.set(`${key} #${unread}`, withBadge);
    return withBadge;
  };
}
