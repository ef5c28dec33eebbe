import { useRef } from 'preact/hooks';
import { readLocale } from '../../../shared/input/locale.ts';
import { Checkbox, TextField } from '../../common/fields.tsx';
import { Form, Submit } from '../../common/form.tsx';
import { problemsAt } from '../../common/problems.ts';
import { scheduleDraftOf, scheduleLabels, scheduleOf, scheduleProblems } from '../../common/schedule-draft.ts';
import { ScheduleFields } from '../../common/schedule-fields.tsx';
import type { Bodies, Reply } from '../../common/schemas.ts';
import { editsOf, useDraft } from '../../common/use-draft.ts';
import { useForm } from '../../common/use-form.ts';
import * as api from '../api.ts';

type Draft = ReturnType<typeof draftOf>;

const LABELS = {
  locale: 'Locale',
  preview: "Preview: a count comes with the newest change's words",
  badge: "Badge: each push has its subject's unread total",
};

function draftOf(device: Reply<'device'>) {
  const { locale = '', preview = false, badge = false } = device;
  return { ...scheduleDraftOf(device), locale, preview, badge };
}

/** An empty field takes its preference away. */
function bodyOf(draft: Draft): Bodies['preferences'] {
  return { ...scheduleOf(draft), locale: draft.locale.trim() || null, preview: draft.preview, badge: draft.badge };
}

/** A device's schedule, locale, preview and badge. Once saved, the fields show the clean form that was stored. */
export function PreferencesForm({ device }: { device: Reply<'device'> }) {
  const [draft, bind, setDraft] = useDraft(draftOf(device));
  const shown = useRef(draft);
  const form = useForm({
    labels: { ...scheduleLabels(draft), ...LABELS },
    check: () => [
      ...scheduleProblems(draft),
      ...problemsAt('locale', draft.locale.trim() ? readLocale(draft.locale) : undefined),
    ],
    async submit() {
      shown.current = draftOf(
        await api.devices.setPreferences(device.id, editsOf(bodyOf(draft), bodyOf(shown.current))),
      );
      setDraft(shown.current);
    },
  });

  return (
    <Form state={form}>
      <ScheduleFields bind={bind} />
      <TextField {...bind('locale')} hint="Such as de or pt-BR" />
      <Checkbox {...bind('preview')} />
      <Checkbox {...bind('badge')} />
      <div class="row">
        <Submit done="Saved">Save the preferences</Submit>
      </div>
    </Form>
  );
}
