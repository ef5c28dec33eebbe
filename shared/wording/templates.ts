// Words for message templates, which WhatsApp and Messenger both have.
import type { Wording } from './wording.ts';

export const TEMPLATE = 'The template[ {message_template_name}][ ({message_template_language|plain})]';
const WHY = ['{reason|words}', '{rejection_info.reason}', '{other_info.description}'];

export const TEMPLATE_STATUS: Wording[] = [
  { when: { event: 'pending' }, say: `${TEMPLATE} is pending review` },
  { when: { event: ['in_appeal', 'pending_deletion'] }, say: `${TEMPLATE} is {event|words}`, quote: WHY },
  { when: { event: 'limit_exceeded' }, say: `${TEMPLATE} exceeded the account's limit of templates` },
  {
    when: { event: 'flagged' },
    say: `${TEMPLATE} was flagged[ and will be disabled on {disable_info.disable_date|date}]`,
    quote: WHY,
  },
  { say: `${TEMPLATE} was {event|words}`, quote: WHY },
];
