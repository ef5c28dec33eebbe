import { waitSeconds } from '../../shared/backoff.ts';
import type { Outcome } from '../../shared/push/channel.ts';
import type { Runtime } from '../../shared/runtime.ts';
import type { Device } from '../../shared/store/audiences/device.ts';
import type { Devices } from '../../shared/store/audiences/devices.ts';
import type { Delivery } from '../../shared/store/history/deliveries.ts';
import { describeError } from '../../shared/text.ts';

/** The send that an outcome is of. */
export interface Tried {
  /** Missing if the device has been deleted since. */
  device?: Device;
  /** How often the push has been sent, this time included. */
  attempts: number;
  expiresAt: number;
  /** From 0 to 1. A whole page shares one, so that its retries fall due together. */
  jitter: number;
  /** Why the push was not quite as planned. */
  note?: string;
}

/** Expo advises waiting this long for a receipt. */
export const RECEIPT_MS = 15 * 60_000;

/** Turns a service's outcome into what is recorded, and marks a device that is gone. It never rejects. */
export function createConcluder(
  devices: Devices,
  { clock, telemetry }: Runtime,
): (outcome: Outcome, tried: Tried) => Promise<Delivery> {
  /** If this fails, the next push finds the device gone again. */
  async function retire(device: Device, reason: string, since = device.registeredAt): Promise<void> {
    await devices.retire(device, reason, Math.min(since, device.registeredAt)).catch((error) => {
      telemetry.warn('A device could not be marked as gone', { deviceId: device.id, error: describeError(error) });
    });
  }

  return async (outcome, { device, attempts, expiresAt, jitter, note }) => {
    const now = clock.now();
    switch (outcome.status) {
      case 'sent': {
        const { ticket: id } = outcome;
        return {
          status: 'sent',
          note,
          ticket: id ? { id, sentAt: now, readAt: now + RECEIPT_MS, attempts } : undefined,
        };
      }
      case 'retry': {
        const { reason, afterSeconds } = outcome;
        const retryAt = Math.ceil(now / 1000 + waitSeconds(attempts, afterSeconds, jitter)) * 1000;
        if (retryAt >= expiresAt) return { status: 'failed', reason: `Expired before it could be sent: ${reason}` };
        return { status: 'pending', reason, attempts, retryAt };
      }
      case 'gone':
        if (device) await retire(device, outcome.reason, outcome.since);
        return { status: 'gone', reason: outcome.reason };
      default:
        return { status: 'failed', reason: outcome.reason };
    }
  };
}
