import { useRef } from 'preact/hooks';
import type { SubjectPreferences } from '../../client/index.ts';
import { Choices } from './fields.tsx';
import { Form, Submit } from './form.tsx';
import { type ScheduleDraft, scheduleDraftOf, scheduleLabels, scheduleOf, scheduleProblems } from './schedule-draft.ts';
import { ScheduleFields } from './schedule-fields.tsx';
import type { Bodies, Reply } from './schemas.ts';
import { editsOf, useDraft } from './use-draft.ts';
import { useForm } from './use-form.ts';

type Kind = NonNullable<Reply<'subject'>['kinds']>[number];
type Draft = ScheduleDraft & { kinds: Kind[] };

const KINDS: Record<Kind, string> = {
  message: 'Messages',
  comment: 'Comments',
  mention: 'Mentions',
  lead: 'Leads',
  call: 'Calls',
  failure: 'Failures',
  review: 'Reviews',
  post: 'Posts',
  reaction: 'Reactions',
  postback: 'Button taps',
  referral: 'Referrals',
  edit: 'Edits',
  removal: 'Removals',
  permission: 'Permissions',
  other: 'Anything else',
};
const ALL = Object.keys(KINDS) as Kind[];

function draftOf(preferences: SubjectPreferences): Draft {
  const { kinds = ALL } = preferences;
  return { ...scheduleDraftOf(preferences), kinds: ALL.filter((kind) => kinds.includes(kind)) };
}

function bodyOf(draft: Draft): Bodies['subjectPreferences'] {
  return { ...scheduleOf(draft), kinds: draft.kinds.length === ALL.length ? null : draft.kinds };
}

interface SubjectFormProps {
  preferences: SubjectPreferences;
  /** The time zone to offer if the subject has none. If it is given, times use the browser's own picker. */
  localZone?: string;
  save(changes: Bodies['subjectPreferences']): Promise<SubjectPreferences>;
}

/** The kinds and the schedule of all a subject's devices. */
export function SubjectForm({ preferences, localZone, save }: SubjectFormProps) {
  const shown = useRef(draftOf(preferences));
  const [draft, bind, setDraft] = useDraft(draftOf({ timeZone: localZone, ...preferences }));
  const form = useForm({
    labels: { kinds: 'Notify of', ...scheduleLabels(draft) },
    check: () => [
      ...(draft.kinds.length === 0 ? [{ field: 'kinds', message: 'must have at least one kind' }] : []),
      ...scheduleProblems(draft),
    ],
    async submit() {
      shown.current = draftOf(await save(editsOf(bodyOf(draft), bodyOf(shown.current))));
      setDraft(shown.current);
    },
  });

  return (
    <Form state={form}>
      <Choices<Kind> {...bind('kinds')} choices={KINDS} />
      <small>The inbox also has the kinds that are turned off.</small>
      <ScheduleFields bind={bind} timeType={localZone ? 'time' : 'text'} />
      <div class="row">
        <Submit done="Saved">Save the preferences</Submit>
      </div>
    </Form>
  );
}
