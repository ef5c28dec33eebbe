import type { Device } from '../../shared/store/audiences/device.ts';
import type { Devices } from '../../shared/store/audiences/devices.ts';
import { Problem } from '../common/http.ts';
import type { Caller } from './callers.ts';

export const NO_DEVICE = 'There is no such device: none is registered under this id.';

export const notYours = (): Problem =>
  new Problem(403, "This device is not this token's. Register yours under another id.");

/** The API key manages every device, a paired browser's token only that browser, and any other token its owner's. */
export function manages({ scope }: Caller, { id, owner }: Device): boolean {
  if (!scope) return true;
  return scope.grant.device ? scope.grant.device.id === id : owner !== undefined && owner === scope.owner;
}

/** The device, if it exists. Someone else's is refused. */
export async function ownDevice(devices: Devices, id: string, caller: Caller): Promise<Device | undefined> {
  const device = await devices.get(id);
  if (device && !manages(caller, device)) throw notYours();
  return device;
}
