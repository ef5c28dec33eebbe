import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { readQuietHours, writeQuietHours } from '../../shared/input/quiet-hours.ts';
import { isAlwaysQuiet, quietUntil, WEEKDAYS } from '../../shared/rules/quiet-hours.ts';
import { heldUntil, nextDigest } from '../../shared/rules/schedule.ts';

const hours = (text) => readQuietHours(text).value;
const iso = (time) => time && new Date(time).toISOString().replace(':00.000', '');

test.each([
  ['Europe/Berlin', '08:00', '2027-01-11T06:59Z', '2027-01-11T07:00Z'],
  ['Europe/Berlin', '08:00', '2027-01-11T07:00Z', '2027-01-12T07:00Z'],
  ['Europe/Berlin', '08:00', '2027-03-27T07:00Z', '2027-03-28T06:00Z'],
  ['Europe/Berlin', '08:00', '2027-10-30T06:00Z', '2027-10-31T07:00Z'],
  // 02:30 never comes, and then comes twice.
  ['Europe/Berlin', '02:30', '2027-03-27T12:00Z', '2027-03-28T01:00Z'],
  ['Europe/Berlin', '02:30', '2027-10-30T12:00Z', '2027-10-31T00:30Z'],
  ['Europe/Berlin', '02:30', '2027-10-31T01:10Z', '2027-11-01T01:30Z'],
  // The clock skips midnight.
  ['America/Santiago', '00:00', '2027-09-04T20:00Z', '2027-09-05T04:00Z'],
  ['Pacific/Kiritimati', '00:00', '2027-01-11T09:00Z', '2027-01-11T10:00Z'],
  ['Pacific/Pago_Pago', '23:59', '2027-01-11T11:00Z', '2027-01-12T10:59Z'],
])('in %s, the digest of %s after %s is at %s', (zone, digest, after, expected) => {
  expect(iso(nextDigest(digest, zone, Date.parse(after)))).toBe(expected);
});

test('a digest that falls in quiet hours waits for their end, and a late push does not wait for the next', () => {
  const schedule = { timeZone: 'UTC', digest: '08:00', quietHours: hours('sat,sun') };
  const friday = Date.parse('2027-01-08T12:00Z');
  expect(iso(heldUntil(schedule, friday, friday))).toBe('2027-01-11T00:00Z');
  expect(heldUntil(schedule, friday, Date.parse('2027-01-08T07:59Z'))).toBeUndefined();
});

test('quiet hours end where a walk along the clock, minute by minute, first finds none', () => {
  const time = fc
    .integer({ min: 0, max: 47 })
    .map((half) => `${String(half >> 1).padStart(2, '0')}:${half % 2 ? 30 : '00'}`);
  const span = fc.record({ start: time, end: time, days: fc.subarray([...WEEKDAYS], { minLength: 1, maxLength: 4 }) });
  const zones = fc.constantFrom('Europe/Berlin', 'America/Santiago', 'Australia/Lord_Howe', 'Asia/Kathmandu');
  const weekends = fc
    .constantFrom('2027-03-27', '2027-04-03', '2027-09-04', '2027-10-02', '2027-10-30')
    .map(Date.parse);
  const property = fc.property(
    fc.array(span, { minLength: 1, maxLength: 3 }),
    zones,
    weekends,
    fc.nat(3000),
    (spans, timeZone, from, minutes) => {
      fc.pre(!isAlwaysQuiet(spans));
      const format = new Intl.DateTimeFormat('en-GB', {
        timeZone,
        weekday: 'short',
        hour: '2-digit',
        minute: '2-digit',
        hourCycle: 'h23',
      });
      function isQuiet(at) {
        const [day, shown] = format.format(at).toLowerCase().split(/,? /);
        const yesterday = WEEKDAYS.at(WEEKDAYS.indexOf(day) - 1);
        return spans.some(({ start, end, days }) =>
          start < end
            ? days.includes(day) && shown >= start && shown < end
            : (days.includes(day) && shown >= start) || (days.includes(yesterday) && shown < end),
        );
      }
      const now = from + minutes * 60_000;
      let end = now;
      while (isQuiet(end)) end += 60_000;
      expect(quietUntil(spans, timeZone, now)).toBe(end > now ? end : undefined);
    },
  );
  fc.assert(property, { numRuns: 200 });
});

test.each([
  ['22:00-7:00', '22:00-07:00'],
  ['Mon – Wed, friday 10pm to 7am; sat sun;', 'mon,tue,wed,fri 22:00-07:00; sat,sun'],
  ['sa-mo 0:00-24:00', 'mon,sat,sun'],
])('"%s" is read as "%s"', (typed, clean) => {
  expect(writeQuietHours(hours(typed))).toBe(clean);
  expect(hours(clean)).toEqual(hours(typed));
});

test.each(['', 's', 'mon-', 'mon-tue-wed', 'weekdays', 'mon 22', '22:00-7:00 mon', 'mon;;tue'])(
  '"%s" is refused',
  (typed) => {
    expect(readQuietHours(typed)).toHaveProperty('problem');
  },
);
