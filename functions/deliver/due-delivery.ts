import type { KindCount } from '../../shared/batching/kind-counts.ts';
import type { Device } from '../../shared/store/audiences/device.ts';
import type { Delivery } from '../../shared/store/history/deliveries.ts';

/** An active device whose push is due now. The step that holds or sends the push writes the result into `delivery`. */
export interface DueDelivery {
  device: Device;
  kindCounts: KindCount[];
  /** Its subject's unread total, if the device wants a badge. */
  unread?: number;
  attempts: number;
  delivery: Delivery;
}
