// The changes that a rule's preview shows. They are read from sample callbacks, as real ones would be.
import { countByKind, type KindCount } from '../../shared/batching/kind-counts.ts';
import { toParts } from '../../shared/batching/part.ts';
import { changesOf } from '../../shared/batching/part-changes.ts';
import { splitCallback } from '../../shared/callbacks/callback.ts';
import { idOf, objectOf } from '../../shared/callbacks/change.ts';
import { type SampleName, sample } from '../../shared/samples/samples.ts';

interface Product {
  /** The topic's name in the preview of a rule whose pattern matches many topics. */
  name?: string;
  /** The samples to show, newest first. The preview of a single change uses the first. */
  samples: SampleName[];
}

const PRODUCTS = new Map<string, Product>([
  ['page', { name: 'Harbour Pottery', samples: ['page.comment', 'page.message'] }],
  ['instagram', { name: '@harbourpottery', samples: ['instagram.comment', 'instagram.message'] }],
  ['whatsapp_business_account', { name: '+12025550101', samples: ['whatsapp.message', 'whatsapp.reaction'] }],
  ['threads', { samples: ['threads.comment', 'threads.mention'] }],
  ['user', { samples: ['user.update'] }],
  ['permissions', { samples: ['permissions.grant'] }],
]);

const COUNTS = [12, 3];

export const sampleNameOf = (object: string): string | undefined => PRODUCTS.get(object)?.name;

/** A batch's worth of changes such as the topic gets, newest first. An object without samples gets plain updates. */
export function sampleCountsOf(topic: string, now: number): KindCount[] {
  const product = PRODUCTS.get(objectOf(topic));
  if (!product) return [{ field: 'updates', kind: 'other', count: 12, latest: [{ id: 'a', time: now }] }];
  return product.samples.flatMap((name, at) => {
    const text = name.endsWith('.comment') ? 'Lovely glaze' : undefined;
    const { body } = sample(name, { id: idOf(topic), text, time: now - at * 1000 });
    const changes = toParts(splitCallback(Buffer.from(body)).topics, now).flatMap(changesOf);
    return countByKind(changes).map((kindCount) => ({ ...kindCount, count: COUNTS[at] ?? 1 }));
  });
}
