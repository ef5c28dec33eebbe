import type { USUAL_KINDS } from '../../callbacks/change.ts';
import type { Destination, Registration, Signing } from '../../push/channel.ts';
import type { Schedule } from '../../rules/schedule.ts';
import type { Grant } from '../credentials/tickets.ts';

export interface Preferences extends Schedule {
  locale?: string;
  /** A push that counts several changes also shows the words of the newest one. */
  preview?: boolean;
  /** Its pushes carry its subject's unread total. */
  badge?: boolean;
}

/** What a person chooses for all their devices: when they are pushed, and which kinds. */
export interface SubjectPreferences extends Schedule {
  kinds?: (typeof USUAL_KINDS)[number][];
}

/** What is left out stays as it is, and null removes. */
export type PreferenceChanges<Of = Preferences> = { [Name in keyof Of]?: Of[Name] | null };

/** What lets a paired browser get tokens for itself. */
export interface Pairing {
  /** The hash of the browser's secret. */
  secret: string;
  grant: Grant;
  validUntil: number;
}

/**
 * A device is one phone, browser or back end that can be pushed to. Its id is chosen by its app, or made when it is
 * paired.
 */
export interface Device extends Preferences {
  id: string;
  registration: Registration;
  status: 'active' | 'gone';
  reason?: string;
  /** The user or subject whose device tokens may manage this device. */
  owner?: string;
  /** The session of its owner's subject, and a random id, from when it became that owner's. */
  session?: string;
  life?: string;
  /** The API key or a pairing link gave it to its owner. A token, in contrast, may only have guessed its id. */
  isAssigned?: boolean;
  /** Its subject's preferences. They are copied here so that a push need not read the subject. */
  inherited?: SubjectPreferences;
  /** The subject's revision up to which the device has its topics and preferences. */
  synced?: number;
  pairing?: Pairing;
  /** A webhook's secrets. They are not part of its registration, so that registering again keeps them. */
  signing?: Signing;
  /** The ids of its stream's connections. They are here so that a push to a device without any reads nothing more. */
  connections?: Set<string>;
  /** The latest time that it was registered. */
  registeredAt: number;
}

export const isWebhook = ({ registration }: Pick<Device, 'registration'>): boolean =>
  registration.channel === 'webhook';

export function destinationOf({ id, registration, signing }: Device): Destination {
  return registration.channel === 'webhook' ? { ...registration, deviceId: id, signing } : registration;
}
