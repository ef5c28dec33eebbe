import { gunzipSync, gzipSync } from 'node:zlib';
import type { Key } from '../../aws/table.ts';
import type { Area } from '../../callbacks/areas.ts';
import { fingerprint } from '../../json.ts';
import type { SubjectPreferences } from '../audiences/device.ts';
import type { Listing, StoreContext } from '../context.ts';
import { ITEM_KEYS } from '../keys.ts';
import { type Listed, listed, listRecent } from '../recent.ts';
import type { Totals } from './totals.ts';

/** What a subject keeps for each of its topics. */
export interface SubjectTopic {
  /** The subject's revision when it got the topic. */
  since: number;
  areas?: Area[];
  /** The topic's totals at that time. The inbox has what came after. */
  start: Totals;
  /** The mark: everything up to this point has been read. It only moves forward. */
  read: Totals;
}

/** A subject is a person, with topics, any number of devices and one read state. */
export interface Subject {
  /** What its devices and tokens have as their owner. */
  owner: string;
  /** Undefined if the subject was deleted or never made. Its owner may still have devices and tokens. */
  createdAt?: number;
  /** Goes up with each write. */
  revision: number;
  /** The revision at which its topics or preferences last changed. */
  changed: number;
  /** Replaced by each deletion. Its tokens and devices hold a copy, and count only while that matches. */
  session?: string;
  /** Signs the cursors of its inbox. */
  secret?: string;
  topics: Record<string, SubjectTopic>;
  /** The topics that it has lost and that its devices may still have, each with the revision of the loss. */
  leaving: Record<string, number>;
  preferences: SubjectPreferences;
}

interface SubjectItem extends Key, Partial<Listed> {
  revision: number;
  /** The rest, as gzipped JSON, since every badge reads it and is billed by its size. */
  state: Uint8Array;
}

const LOGIN_OWNER = /^meta:\d+$/;
const APP_PREFIX = 'app:';

/** Whether a subject's id, or an owner, is that of a user of Facebook Login. For them the two are the same. */
export const isLogin = (idOrOwner: string): boolean => LOGIN_OWNER.test(idOrOwner);
/** The owner for a name that the user's back end has chosen. */
export const appOwner = (id: string): string => APP_PREFIX + id;
export const ownerOfSubject = (id: string): string => (isLogin(id) ? id : appOwner(id));
/** A back end may have put an id that looks like a Facebook user's in its tokens, so such an id has two owners. */
export const ownersOf = (id: string): string[] => [...new Set([ownerOfSubject(id), appOwner(id)])];
export const subjectIdOf = (owner: string): string => (isLogin(owner) ? owner : owner.slice(APP_PREFIX.length));

export const exists = (subject: Subject | undefined): subject is Subject & { createdAt: number } =>
  subject?.createdAt !== undefined;

/** The topics that a subject's devices hear without subscribing. The app of a Facebook user chooses for itself. */
export function inheritedTopics(subject: Subject | undefined): string[] {
  return subject && !isLogin(subject.owner) ? Object.keys(subject.topics) : [];
}

const keyOf = (owner: string): Key => ({ pk: ITEM_KEYS.subjects + fingerprint(owner), sk: 'subject' });

function toSubject({ revision, state }: SubjectItem): Subject {
  return { ...JSON.parse(gunzipSync(state).toString()), revision };
}

/**
 * Stores each subject as one item. A deleted subject's item stays, without its id, so that its tokens stay refused and
 * its revision never goes back.
 */
export class Subjects {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** An owner that has no item gets an empty subject of revision 0. */
  async get(owner: string): Promise<Subject> {
    const item = await this.#context.table.get<SubjectItem>(keyOf(owner));
    const stored = item ? toSubject(item) : { revision: 0, changed: 0, topics: {}, leaving: {}, preferences: {} };
    return { ...stored, owner };
  }

  /** Those of the owners' subjects that exist. */
  async getAll(owners: string[]): Promise<Subject[]> {
    const items = await this.#context.table.getAll<SubjectItem>([...new Set(owners)].map(keyOf));
    return items.map(toSubject).filter(exists);
  }

  /** Lists subjects by when they were made, newest first. */
  async list(limit: number, from?: string): Promise<Listing<Subject>> {
    const { items, next } = await listRecent<SubjectItem & Listed>(this.#context, 'subjects', limit, from);
    return { items: items.map(toSubject).filter(exists), next };
  }

  /**
   * Changes a subject, and returns it as it then is. `change` is given the subject and the revision that it is about to
   * get, and gives undefined to leave it as it is. It runs again if another write comes first.
   * - `revision = read`: nothing that another request has stored in between is lost.
   */
  async update(
    owner: string,
    change: (subject: Subject, revision: number) => Promise<Subject | undefined> | Subject | undefined,
  ): Promise<Subject> {
    for (;;) {
      const before = await this.get(owner);
      const revision = before.revision + 1;
      const after = await change(before, revision);
      if (!after) return before;
      const state = gzipSync(JSON.stringify({ ...after, owner: exists(after) ? owner : undefined }));
      const listing = exists(after) && listed('subjects', after.createdAt, owner);
      const unchanged = { when: 'attribute_not_exists(#pk) OR #revision = :read', values: { read: before.revision } };
      if (await this.#context.table.put({ ...keyOf(owner), ...listing, revision, state }, unchanged))
        return { ...after, revision };
    }
  }
}
