// Which of a Page's changes a person may be pushed, given the tasks that they have on that Page.
import { MESSENGER } from '../wording/messenger.ts';

/** An area is the group of a Page's or an Instagram account's changes that one of Meta's tasks gives access to. */
export const AREAS = ['comments', 'messages', 'leads'] as const;
export type Area = (typeof AREAS)[number];

const TASKS: Record<Area, string> = { comments: 'MODERATE', messages: 'MESSAGING', leads: 'MANAGE_LEADS' };
const FULL_CONTROL = ['MANAGE', 'FULL_CONTROL'];

const PUBLIC_FIELDS =
  /^(feed|mentions?|ratings|(live_)?(comments|videos)|product_review|checkins|follow|story_insights|comment_poll_response)$/;
const CHAT_FIELDS = /^((marketing_)?messag\w+|standby|calls|conversations|inbox_labels)$/;

/** The areas to which these tasks limit a person. Undefined if they may hear of everything. */
export function areasOf(tasks: unknown[]): Area[] | undefined {
  const names = tasks.map((task) => String(task).replace(/^PROFILE_PLUS_/, ''));
  const areas = AREAS.filter((area) => names.includes(TASKS[area]));
  return areas.length === AREAS.length || names.some((name) => FULL_CONTROL.includes(name)) ? undefined : areas;
}

/**
 * The area of a change. It goes by the field and not the kind, since a reaction or an edit in a chat is as private as a
 * message. An unknown field is in no area, so only people without limits are pushed its changes.
 */
export function areaOf(field: string): Area | undefined {
  if (field.startsWith('leadgen')) return 'leads';
  if (PUBLIC_FIELDS.test(field)) return 'comments';
  // A Messenger event that has no subscription field of its own has its key as its field.
  return CHAT_FIELDS.test(field) || Object.hasOwn(MESSENGER.wordings, field) ? 'messages' : undefined;
}
