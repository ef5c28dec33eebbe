import type { Device } from '../../local/replies.ts';

/** A device's path in the API, or that of its subscription to a topic. */
export const devicePath = (id: string, topic?: string): string =>
  `/devices/${encodeURIComponent(id)}${topic ? `/subscriptions/${encodeURIComponent(topic)}` : ''}`;

export const statusOf = ({ status, reason }: Device): string => (reason ? `${status}: ${reason}` : status);
