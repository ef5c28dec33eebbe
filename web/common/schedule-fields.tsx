import { Checkbox, Choices, TextField } from './fields.tsx';
import { Problems, useEnclosingForm } from './form.tsx';
import { NO_SPAN, type ScheduleDraft, type SpanDraft, spanField } from './schedule-draft.ts';
import type { Bind } from './use-draft.ts';

const DAYS = { mon: 'Mon', tue: 'Tue', wed: 'Wed', thu: 'Thu', fri: 'Fri', sat: 'Sat', sun: 'Sun' };

interface ScheduleProps {
  bind: Bind<ScheduleDraft>;
  /** With `time`, a phone offers its own picker. */
  timeType?: 'text' | 'time';
}

/** The fields of a schedule, for a Form that has `scheduleLabels`. */
export function ScheduleFields({ bind, timeType: type = 'text' }: ScheduleProps) {
  const form = useEnclosingForm();
  const { value: spans, onChange } = bind('spans');
  const example = (time: string): string | undefined => (type === 'text' ? `Such as ${time}, or empty` : undefined);

  function setSpans(next: SpanDraft[]): void {
    form.edited('quietHours');
    onChange(next.length > 0 ? next : [NO_SPAN]);
  }

  function bindSpan<Member extends keyof SpanDraft>(span: SpanDraft, at: number, member: Member) {
    const onChange = (value: SpanDraft[Member]): void => setSpans(spans.with(at, { ...span, [member]: value }));
    return { name: spanField(at, member), value: span[member], onChange };
  }

  return (
    <>
      {spans.map((span, at) => (
        <div key={at} class="span stack">
          {!span.isAllDay && (
            <div class="row">
              <TextField {...bindSpan(span, at, 'start')} type={type} hint={example('22:00')} />
              <TextField {...bindSpan(span, at, 'end')} type={type} hint={example('7:00')} />
            </div>
          )}
          <Checkbox {...bindSpan(span, at, 'isAllDay')} />
          <Choices {...bindSpan(span, at, 'days')} choices={DAYS} />
          {span !== NO_SPAN && (
            <div class="row">
              <button type="button" onClick={() => setSpans(spans.toSpliced(at, 1))}>
                Remove these hours
              </button>
              {at === spans.length - 1 && (
                <button type="button" onClick={() => setSpans([...spans, { ...NO_SPAN }])}>
                  Add other hours
                </button>
              )}
            </div>
          )}
        </div>
      ))}
      <Problems name="quietHours" />
      <small>A summary comes when quiet hours end.</small>
      <div class="row">
        <TextField {...bind('digest')} type={type} hint="With a time here, notifications come only once a day" />
        <TextField {...bind('timeZone')} list="time-zones" hint="Such as Europe/Berlin" />
      </div>
      <datalist id="time-zones">
        {Intl.supportedValuesOf('timeZone').map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
    </>
  );
}
