// A schedule as it is typed into a form.

import type { Schedule } from '../../client/index.ts';
import { ALL_DAY } from '../../shared/input/quiet-hours.ts';
import { readTimeOfDay } from '../../shared/input/time-of-day.ts';
import { readTimeZone } from '../../shared/input/time-zone.ts';
import { type QuietSpan, WEEKDAYS } from '../../shared/rules/quiet-hours.ts';
import { type Labels, problemsAt } from './problems.ts';
import type { FieldProblem } from './request.ts';
import type { Bodies } from './schemas.ts';

/** One that has no times and is not all day is left out. */
export type SpanDraft = Required<QuietSpan> & { isAllDay: boolean };

export interface ScheduleDraft {
  spans: SpanDraft[];
  digest: string;
  timeZone: string;
}

export const NO_SPAN: SpanDraft = { start: '', end: '', days: [...WEEKDAYS], isAllDay: false };

/** The API's name for a member of a span. The first span is named as a lone one is. */
export const spanField = (at: number, member: keyof SpanDraft): string =>
  `quietHours.${at > 0 ? `${at}.` : ''}${member}`;

export function scheduleLabels({ spans }: ScheduleDraft): Labels {
  const ofSpans = spans.flatMap((_span, at) => [
    [spanField(at, 'start'), 'Quiet from'],
    [spanField(at, 'end'), 'Quiet until'],
    [spanField(at, 'isAllDay'), 'Quiet all day'],
    [spanField(at, 'days'), 'Starting on'],
  ]);
  return {
    quietHours: 'Quiet hours',
    ...Object.fromEntries(ofSpans),
    digest: 'Daily digest at',
    timeZone: 'Time zone',
  };
}

export function scheduleDraftOf({ quietHours = [], digest = '', timeZone = '' }: Schedule): ScheduleDraft {
  const spans = [quietHours].flat().map((span) => {
    const whole = { ...NO_SPAN, ...span };
    return whole.start === ALL_DAY.start && whole.end === ALL_DAY.end
      ? { ...whole, start: '', end: '', isAllDay: true }
      : whole;
  });
  return { spans: spans.length > 0 ? spans : [NO_SPAN], digest, timeZone };
}

const isDaily = ({ days }: SpanDraft): boolean => days.length === WEEKDAYS.length;
const hasTimes = ({ start, end }: SpanDraft): boolean => Boolean(start.trim() || end.trim());
const isUsed = (span: SpanDraft): boolean => span.isAllDay || hasTimes(span);

/** An empty field takes its preference away. */
export function scheduleOf(draft: ScheduleDraft): Pick<Bodies['preferences'], keyof Schedule> {
  const spans = draft.spans.filter(isUsed).map((span) => ({
    ...(span.isAllDay ? ALL_DAY : { start: span.start.trim(), end: span.end.trim() }),
    ...(!isDaily(span) && { days: span.days }),
  }));
  return {
    quietHours: spans.length > 1 ? spans : (spans[0] ?? null),
    digest: draft.digest.trim() || null,
    timeZone: draft.timeZone.trim() || null,
  };
}

function spanProblems(span: SpanDraft, at: number): FieldProblem[] {
  if (!isUsed(span)) return [];
  const field = spanField(at, 'days');
  if (span.days.length === 0) return [{ field, message: 'must have at least one day' }];
  if (span.isAllDay) return isDaily(span) ? [{ field, message: 'must leave at least one day that is not quiet' }] : [];
  const start = readTimeOfDay(span.start);
  const end = readTimeOfDay(span.end);
  const isEmpty = isDaily(span) && 'value' in start && 'value' in end && start.value === end.value;
  return [
    ...problemsAt(spanField(at, 'start'), start),
    ...problemsAt(spanField(at, 'end'), isEmpty ? { problem: 'must be another time than the start' } : end),
  ];
}

export function scheduleProblems(draft: ScheduleDraft): FieldProblem[] {
  const { quietHours, digest, timeZone } = scheduleOf(draft);
  const needs = quietHours ? 'quiet hours' : digest && 'a digest';
  return [
    ...draft.spans.flatMap(spanProblems),
    ...problemsAt('digest', digest ? readTimeOfDay(digest) : undefined),
    ...problemsAt(
      'timeZone',
      timeZone ? readTimeZone(timeZone) : needs ? { problem: `is needed for ${needs}` } : undefined,
    ),
  ];
}
