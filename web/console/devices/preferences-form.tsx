import { useRef } from 'preact/hooks';
import { readLocale } from '../../../shared/input/locale.ts';
import type { Reading } from '../../../shared/input/reading.ts';
import { readTimeOfDay } from '../../../shared/input/time-of-day.ts';
import { readTimeZone } from '../../../shared/input/time-zone.ts';
import { Checkbox, TextField } from '../../common/fields.tsx';
import { Form, Submit } from '../../common/form.tsx';
import type { FieldProblem } from '../../common/request.ts';
import type { Bodies, Reply } from '../../common/schemas.ts';
import { useDraft } from '../../common/use-draft.ts';
import { useForm } from '../../common/use-form.ts';
import * as api from '../api.ts';
import { problemsAt } from '../typed-text.ts';

type Draft = ReturnType<typeof draftOf>;

const LABELS: Record<keyof Draft, string> = {
  'quietHours.start': 'Quiet from',
  'quietHours.end': 'Quiet until',
  timeZone: 'Time zone',
  locale: 'Locale',
  preview: "Preview: a count comes with the newest change's words",
};

function draftOf({ quietHours, timeZone = '', locale = '', preview = false }: Reply<'device'>) {
  const { start = '', end = '' } = quietHours ?? {};
  return { 'quietHours.start': start, 'quietHours.end': end, timeZone, locale, preview };
}

/** An empty field takes its preference away. */
function preferencesOf(draft: Draft): Bodies['preferences'] {
  const start = draft['quietHours.start'].trim();
  const end = draft['quietHours.end'].trim();
  return {
    quietHours: start || end ? { start, end } : null,
    timeZone: draft.timeZone.trim() || null,
    locale: draft.locale.trim() || null,
    preview: draft.preview,
  };
}

/** Only what was edited is sent, so that a save does not undo what the device's app has set in the meantime. */
function editsOf(draft: Draft, shown: Draft): Bodies['preferences'] {
  const before: Record<string, unknown> = { ...preferencesOf(shown) };
  const all = Object.entries(preferencesOf(draft));
  return Object.fromEntries(all.filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(before[name])));
}

function problemsOf(draft: Draft): FieldProblem[] {
  const { quietHours, timeZone, locale } = preferencesOf(draft);
  const start = quietHours ? readTimeOfDay(quietHours.start) : undefined;
  const end = quietHours ? readTimeOfDay(quietHours.end) : undefined;
  const isEmptySpan = start && end && 'value' in start && 'value' in end && start.value === end.value;
  const noZone: Reading | undefined = quietHours ? { problem: 'is needed for quiet hours' } : undefined;
  return [
    ...problemsAt('quietHours.start', start),
    ...problemsAt('quietHours.end', isEmptySpan ? { problem: 'must be another time than the start' } : end),
    ...problemsAt('timeZone', timeZone ? readTimeZone(timeZone) : noZone),
    ...problemsAt('locale', locale ? readLocale(locale) : undefined),
  ];
}

/**
 * A device's quiet hours, time zone, locale and preview. Once saved, the fields show the clean form that was stored.
 */
export function PreferencesForm({ device }: { device: Reply<'device'> }) {
  const [draft, bind, setDraft] = useDraft(draftOf(device));
  const shown = useRef(draft);
  const form = useForm({
    labels: LABELS,
    check: () => problemsOf(draft),
    async submit() {
      shown.current = draftOf(await api.devices.setPreferences(device.id, editsOf(draft, shown.current)));
      setDraft(shown.current);
    },
  });

  return (
    <Form state={form}>
      <div class="row">
        <TextField {...bind('quietHours.start')} hint="Such as 22:00, or empty" />
        <TextField {...bind('quietHours.end')} hint="A summary comes then" />
        <TextField {...bind('timeZone')} list="time-zones" hint="Such as Europe/Berlin" />
        <TextField {...bind('locale')} hint="Such as de or pt-BR" />
      </div>
      <datalist id="time-zones">
        {Intl.supportedValuesOf('timeZone').map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
      <Checkbox {...bind('preview')} />
      <div class="row">
        <Submit done="Saved">Save the preferences</Submit>
      </div>
    </Form>
  );
}
