// What the API key's routes for subjects share with those by which a person reads and changes their own.
import type * as z from 'zod';
import { withChanges } from '../../shared/json.ts';
import type { PreferenceChanges, SubjectPreferences } from '../../shared/store/audiences/device.ts';
import { exists, isLogin, type Subject, subjectIdOf } from '../../shared/store/inbox/subjects.ts';
import { Problem } from '../common/http.ts';
import type { SubjectKeeper } from '../common/subjects/keeper.ts';
import type * as responses from './schemas/responses.ts';
import { checkZone } from './schemas/schedules.ts';

type Changes = PreferenceChanges<SubjectPreferences>;

export function existing(subject: Subject): Subject & { createdAt: number } {
  if (!exists(subject)) throw new Problem(404, 'There is no such subject.');
  return subject;
}

export function presentSubject(subject: Subject): z.output<typeof responses.subject> {
  const { owner, createdAt, topics, preferences } = existing(subject);
  return {
    id: subjectIdOf(owner),
    isLogin: isLogin(owner) || undefined,
    createdAt,
    topics: Object.keys(topics),
    ...preferences,
  };
}

export function withPreferences({ preferences }: Subject, changes: Changes): SubjectPreferences {
  checkZone(changes, preferences);
  return withChanges(preferences, changes);
}

export function setPreferences(keeper: SubjectKeeper, owner: string, changes: Changes): Promise<Subject> {
  return keeper.set(owner, (subject) => ({ preferences: withPreferences(existing(subject), changes) }));
}
