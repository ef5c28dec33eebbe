import type { KindCount } from '../../shared/batching/kind-counts.ts';
import type { Device } from '../../shared/store/audiences/device.ts';
import type { Delivery } from '../../shared/store/history/deliveries.ts';
import type { BatchEvent } from '../../shared/webhook-events.ts';

/** A device whose batch is due now. The step that holds or sends the push writes the result into `delivery`. */
export interface DueDelivery {
  device: Device;
  /** Its position in the page. */
  position: number;
  kindCounts: KindCount[];
  /** Its subject's unread total, if the device wants a badge. */
  unread?: number;
  /** What it is sent, if the device is a webhook. */
  event?: BatchEvent;
  attempts: number;
  delivery: Delivery;
}
