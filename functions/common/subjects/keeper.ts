import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { canonicalJson } from '../../../shared/json.ts';
import { SYNC_SUBJECT } from '../../../shared/message-codes.ts';
import type { Runtime } from '../../../shared/runtime.ts';
import type { SubjectPreferences } from '../../../shared/store/audiences/device.ts';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import type { Rights } from '../../../shared/store/audiences/subscriptions.ts';
import type { StoreContext } from '../../../shared/store/context.ts';
import { Readers } from '../../../shared/store/inbox/readers.ts';
import { exists, isLogin, type Subject, Subjects, type SubjectTopic } from '../../../shared/store/inbox/subjects.ts';
import { createUnreadSender } from '../inbox/unread-frames.ts';
import { createStreams } from '../streams.ts';
import { FOLLOW_UP_MS, type Timers } from '../timers.ts';
import { createSubjectDevices, type SubjectDevices } from './devices.ts';

/** What a subject is to become. What is left out stays as it is. */
export interface Wanted {
  rights?: Rights;
  preferences?: SubjectPreferences;
}

/** Makes, changes and deletes subjects. When a call resolves, the change holds for all the subject's devices. */
export interface SubjectKeeper {
  devices: SubjectDevices;
  /** `want` may be asked more than once, and may throw to refuse the change. */
  set(owner: string, want: (subject: Subject) => Wanted): Promise<Subject>;
  /** A Facebook user keeps their devices, which hear nothing until they log in and subscribe again. */
  delete(owner: string): Promise<void>;
  /** Does whatever an earlier call has left undone. */
  sync(owner: string): Promise<void>;
}

/** How many lost topics one call cleans up. Each takes four requests, so an API call leaves the rest to its timer. */
const LOST_PER_STEP = 100;

const each = <T, R>(items: T[], step: (item: T) => Promise<R>): Promise<R[]> => pMap(items, step, { concurrency: 16 });

export function createSubjectKeeper(
  runtime: Runtime,
  context: StoreContext,
  timers: Timers,
  streams = createStreams(runtime, context),
): SubjectKeeper {
  const sendUnread = createUnreadSender(runtime, context, streams);
  const subjects = new Subjects(context);
  const readers = new Readers(context);
  const devices = new Devices(context);
  const subjectDevices = createSubjectDevices(context, timers, streams);

  /** The subject's topics under these rights. A new topic's inbox starts at the topic's totals as they are now. */
  async function withRights(subject: Subject, { topics, areas }: Rights, revision: number): Promise<Subject> {
    const entries = await each(topics, async (topic): Promise<[string, SubjectTopic]> => {
      const known = subject.topics[topic];
      if (known) return [topic, { ...known, areas: areas?.[topic] }];
      const start = await readers.add(topic, subject.owner, revision);
      return [topic, { since: revision, areas: areas?.[topic], start, read: start }];
    });
    const kept = Object.fromEntries(entries);
    const lost = [...Object.keys(subject.leaving), ...Object.keys(subject.topics)].filter((topic) => !kept[topic]);
    const leaving = Object.fromEntries(lost.map((topic) => [topic, subject.leaving[topic] ?? revision]));
    return { ...subject, topics: kept, leaving };
  }

  /**
   * Brings the devices in line, and then lets go of the topics that were lost. It does one step of those, and returns
   * whether more are left. What is finished is recorded, so a run that is cut off is not repeated from its start.
   */
  async function apply(subject: Subject): Promise<boolean> {
    const { owner, revision, leaving } = subject;
    await pMap(await devices.ownedBy(owner), (device) => subjectDevices.sync(device, subject), { concurrency: 3 });
    const lost = Object.keys(leaving).slice(0, LOST_PER_STEP);
    if (lost.length === 0) return false;
    await each(lost, (topic) => readers.remove(topic, owner, revision));
    const isLeft = ([topic, lostAt]: [string, number]): boolean => lostAt > revision || !lost.includes(topic);
    await subjects.update(owner, (now) => ({
      ...now,
      leaving: Object.fromEntries(Object.entries(now.leaving).filter(isLeft)),
    }));
    return Object.keys(leaving).length > lost.length;
  }

  /** Stores a change and applies it. A timer is set first, which finishes the work if this call does not. */
  async function change(
    owner: string,
    next: (subject: Subject, revision: number) => Promise<Subject>,
  ): Promise<Subject> {
    let timer: Promise<unknown> | undefined;
    const changed = await subjects.update(owner, async (subject, revision) => {
      const after = await next(subject, revision);
      // Even with nothing to change, a new revision keeps the write of an earlier, failed call from landing later.
      if (canonicalJson(after) === canonicalJson(subject)) return subject.revision > 0 ? subject : undefined;
      const handler = timers.ofAudience(owner);
      timer ??= handler.sendMessageDelayed(handler.obtainMessage(SYNC_SUBJECT, owner), FOLLOW_UP_MS);
      await timer;
      return { ...after, changed: revision };
    });
    await apply(changed);
    if (exists(changed) && Object.keys(changed.leaving).length > 0) await sendUnread(owner);
    return changed;
  }

  return {
    devices: subjectDevices,
    async sync(owner) {
      while (await apply(await subjects.get(owner)));
    },
    set: (owner, want) =>
      change(owner, async (subject, revision) => {
        const { rights, preferences = subject.preferences } = want(subject);
        const made = exists(subject) ? subject : { ...subject, createdAt: context.clock.now(), secret: randomUUID() };
        return { ...(rights ? await withRights(made, rights, revision) : made), preferences };
      }),
    async delete(owner) {
      await change(owner, async (subject, revision) => ({
        ...(await withRights(subject, { topics: [] }, revision)),
        createdAt: undefined,
        secret: undefined,
        preferences: {},
        // A Facebook user's tokens end with the session that is stored with the user.
        session: isLogin(owner) ? undefined : randomUUID(),
      }));
    },
  };
}
