import { expect, test } from 'vitest';
import { createHoldStep } from '../../functions/deliver/hold.ts';
import { ManualClock } from '../../shared/messaging/index.ts';
import { quietUntil } from '../../shared/rules/quiet-hours.ts';

test.each([
  ['Europe/Berlin', '22:00-07:00', '2027-01-10T20:59:59Z', undefined],
  ['Europe/Berlin', '22:00-07:00', '2027-01-10T21:00:00Z', '2027-01-11T06:00:00Z'],
  ['Europe/Berlin', '22:00-07:00', '2027-01-11T06:00:00Z', undefined],
  ['Asia/Kathmandu', '12:10-13:20', '2027-01-11T06:30:30Z', '2027-01-11T07:35:00Z'],
  ['UTC', '00:00-00:30', '2027-01-11T00:10:00Z', '2027-01-11T00:30:00Z'],
  // The night is an hour shorter, then an hour longer.
  ['Europe/Berlin', '22:00-07:00', '2027-03-27T22:00:00Z', '2027-03-28T05:00:00Z'],
  ['Europe/Berlin', '22:00-07:00', '2027-10-30T22:00:00Z', '2027-10-31T06:00:00Z'],
  // 02:30 never comes, then comes twice.
  ['Europe/Berlin', '22:00-02:30', '2027-03-27T22:00:00Z', '2027-03-28T01:00:00Z'],
  ['Europe/Berlin', '22:00-02:30', '2027-10-30T22:00:00Z', '2027-10-31T00:30:00Z'],
  // The clocks move by half an hour.
  ['Australia/Lord_Howe', '22:00-07:00', '2027-10-02T12:00:00Z', '2027-10-02T20:00:00Z'],
])('in %s, quiet hours of %s at %s last until %s', (zone, hours, now, until) => {
  const [start, end] = hours.split('-');
  expect(quietUntil({ start, end }, zone, Date.parse(now))).toBe(until && Date.parse(until));
});

test.each([
  [1000, 'held'],
  [60_000, 'pending'],
])('a minute before the end, a held push that takes %i ms to store is %s', async (ms, status) => {
  const clock = new ManualClock(Date.parse('2027-01-11T06:59:00Z'));
  const timers = { of: () => ({ hasMessages: async () => true }) };
  const hold = createHoldStep({ add: async () => clock.advance(ms) }, timers, clock);
  const target = { device: { id: 'phone', quietHours: { start: '22:00', end: '07:00' } }, kindCounts: [], attempts: 0 };
  await hold({ batchId: `${'0'.repeat(24)}-1`, number: 0, page: { rule: {} } }, [target]);
  expect(target.delivery.status).toBe(status);
});
