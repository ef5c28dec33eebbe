// No text of a push is stored. It is made again from the stored page, by the renderer that made it for the device.
import type * as z from 'zod';
import { ofChosenKinds } from '../../shared/rules/filter.ts';
import type { Devices } from '../../shared/store/audiences/devices.ts';
import { type ReadPage, shareOf } from '../../shared/store/history/deliveries.ts';
import { createRenderer } from '../../shared/templates/render.ts';
import type * as responses from './schemas/responses.ts';

type SentPush = z.output<typeof responses.sentPush>;

/**
 * The distinct pushes that were sent to a stretch of a page's devices. The changes and the rule are those of that time,
 * `private` included, while the topic's name and the devices' preferences are today's.
 */
export async function sentPushesOf(
  devices: Devices,
  batchId: string,
  { page, progress, name }: ReadPage,
  { skip, limit }: { skip: number; limit: number },
): Promise<SentPush[]> {
  const sent = page.groups
    .flatMap(({ tallies, devices }, group) => devices.map((deviceId) => ({ deviceId, group, kindCounts: tallies })))
    .slice(skip, skip + limit)
    .filter(
      ({ deviceId }, at) => progress.deliveries[skip + at]?.status === 'sent' && shareOf(page, deviceId) === 'pushes',
    );
  const known = await devices.getAll(sent.map(({ deviceId }) => deviceId));
  const render = createRenderer(page.rule);
  const byReader = new Map<string, z.output<typeof responses.notification>>();

  const pushes = sent.map(({ deviceId, group, kindCounts: planned }) => {
    const { locale, timeZone, preview, inherited } = known.get(deviceId) ?? {};
    const chosen = ofChosenKinds({ inherited }, planned);
    const kindCounts = chosen.length > 0 ? chosen : planned;
    const key = JSON.stringify([group, locale, timeZone, preview, inherited?.kinds]);
    const push =
      byReader.get(key) ?? render({ batchId, topic: page.topic, name, kindCounts }, { locale, timeZone, preview });
    byReader.set(key, push);
    return { deviceId, push };
  });

  const distinct = Map.groupBy(pushes, ({ push }) => JSON.stringify(push));
  return [...distinct.values()].flatMap((alike) =>
    alike[0]
      ? { ...alike[0].push, private: page.rule.private ?? false, deviceIds: alike.map(({ deviceId }) => deviceId) }
      : [],
  );
}
