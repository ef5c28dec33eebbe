import { cleanOf } from '../../shared/input/reading.ts';
import { readTopic } from '../../shared/input/topic.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import type { Rights } from '../../shared/store/audiences/subscriptions.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import type { TokenGrant } from '../../shared/store/credentials/tickets.ts';
import { ownerOf, rightsOf, sessionOf, type Users } from '../../shared/store/credentials/users.ts';
import { exists, type Subject, Subjects } from '../../shared/store/inbox/subjects.ts';

/** What a device token or a pairing allows now. */
export interface Scope extends Rights {
  grant: TokenGrant;
  owner?: string;
  /** The owner's subject, which is empty if none was made. */
  subject?: Subject;
}

export const DEVICE_ENDED = 'This device has been signed out or deleted. Pair it again with a new link.';

/**
 * Works out a grant's scope from what is stored now, so that access which is taken away ends at once. A function that
 * may not read Meta's access tokens gives no `users`, and a Facebook user then has the topics of their subject.
 */
export function createScopeReader(
  context: StoreContext,
  users?: Users,
): (grant: TokenGrant) => Promise<Scope | { ended: string }> {
  const subjects = new Subjects(context);
  const devices = new Devices(context);

  async function userOf(id: string): Promise<(Partial<Rights> & { session: string }) | undefined> {
    if (!users) return sessionOf(context, id);
    const user = await users.get(id);
    return user && { session: user.session, ...rightsOf(user) };
  }

  return async (grant) => {
    if (grant.device && (await devices.get(grant.device.id))?.pairing?.secret !== grant.device.secret)
      return { ended: DEVICE_ENDED };
    if ('userId' in grant) {
      const owner = ownerOf(grant.userId);
      const [user, subject] = await Promise.all([userOf(grant.userId), subjects.get(owner)]);
      if (user?.session === grant.session)
        return { grant, owner, subject, topics: user.topics ?? Object.keys(subject.topics), areas: user.areas };
      return { ended: "The device token's user has removed the app or a permission. Log in again." };
    }
    const { owner } = grant;
    const subject = owner === undefined ? undefined : await subjects.get(owner);
    if (subject?.session !== grant.session) return { ended: "The device token's subject has been deleted." };
    // The first release stored a token's topics as they were typed.
    const listed = grant.topics?.map((topic) => cleanOf(readTopic(topic)) ?? topic);
    if (!exists(subject)) return { grant, owner, subject, topics: listed ?? [] };
    const topics = (listed ?? Object.keys(subject.topics)).filter((topic) => subject.topics[topic]);
    return { grant, owner, subject, topics };
  };
}
