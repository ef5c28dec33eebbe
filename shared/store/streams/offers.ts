import type { Key } from '../../aws/table.ts';
import { asObject, fingerprint } from '../../json.ts';
import { isBatchId } from '../batches/batch-id.ts';
import type { StoreContext } from '../context.ts';
import type { Admission } from '../credentials/tickets.ts';
import { ITEM_KEYS } from '../keys.ts';

/** An offer is the sending of one page of a batch on its devices' streams. They share one timer for their pushes. */
export interface Offer {
  batchId: string;
  page: number;
  /** Random, since a page is offered again after a fault. */
  id: string;
}

/** One device's part in an offer. */
interface Offered {
  offer: Offer;
  /** The device's position in the page, and how many devices the offer has. */
  position: number;
  size: number;
}

type Recipient = Pick<Admission, 'deviceId' | 'holder'>;

/** An acknowledgement that is later than this changes nothing. */
const OFFERED_SECONDS = 3600;

const offeredKey = (batchId: string, { deviceId, holder }: Recipient): Key => ({
  pk: ITEM_KEYS.offers + fingerprint([batchId, deviceId, holder]),
  sk: 'part',
});
const acksKey = ({ id }: Offer): Key => ({ pk: ITEM_KEYS.offers + id, sk: 'acks' });

export function isOffer(value: unknown): value is Offer {
  const { batchId, page, id } = asObject(value);
  return isBatchId(batchId) && Number.isInteger(page) && typeof id === 'string';
}

/**
 * Stores which devices were offered a batch, and which have acknowledged it. An offer's acknowledgements are one small
 * set, to which 500 devices can add at once.
 */
export class Offers {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** It has to be stored before the device is sent the batch. */
  async add(recipient: Recipient, part: Offered): Promise<void> {
    const expires = this.#context.nowSeconds() + OFFERED_SECONDS;
    await this.#context.table.put({ ...offeredKey(part.offer.batchId, recipient), ...part, expires });
  }

  /**
   * Records an acknowledgement, if the device was offered that batch. Resolves to the offer if it was the last one.
   * - `NOT contains(positions, position)`: a repeat does not complete the offer again, which would be work for nothing.
   */
  async acknowledge(batchId: string, recipient: Recipient): Promise<Offer | undefined> {
    const { table } = this.#context;
    const part = this.#context.unexpired(
      await table.get<Offered & { expires: number }>(offeredKey(batchId, recipient)),
    );
    if (!part) return undefined;
    const acks = await table.update<{ positions: Set<number> }>(acksKey(part.offer), {
      add: ['#positions :positions'],
      set: ['#expires = :expires'],
      when: 'NOT contains(#positions, :position)',
      values: { position: part.position, positions: new Set([part.position]), expires: this.#context.expires() },
    });
    return acks?.positions.size === part.size ? part.offer : undefined;
  }

  /** The positions of the devices that have acknowledged an offer. */
  async acknowledged(offer: Offer): Promise<Set<number>> {
    return (await this.#context.table.get<{ positions: Set<number> }>(acksKey(offer)))?.positions ?? new Set();
  }
}
