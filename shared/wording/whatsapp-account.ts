// Words for what WhatsApp reports of the account itself: its standing, numbers, templates and Flows.
import { TEMPLATE, TEMPLATE_STATUS } from './templates.ts';
import type { Wording } from './wording.ts';

const NUMBER = '[ {display_phone_number,phone_number|phone}]';
const BAN = 'ban_info.waba_ban_state,ban_info.waba_ban_state.*';
const LIMIT = '{max_daily_conversations_per_business,current_limit,max_daily_conversation_per_phone|limit}';

/** A wording for each value of `event`. */
const byEvent = (phrases: Record<string, string>, quote?: Wording['quote']): Wording[] =>
  Object.entries(phrases).map(([event, say]) => ({ when: { event }, say, quote }));

export const ACCOUNT_WORDINGS: Record<string, Wording[]> = {
  account_update: [
    { when: { [BAN]: 'reinstate' }, say: 'The account was reinstated' },
    {
      when: { [BAN]: 'schedule_for_disable' },
      say: 'The account will be disabled[ on {ban_info.waba_ban_date|date}]',
    },
    { when: { [BAN]: 'disable' }, say: 'The account was disabled' },
    ...byEvent(
      {
        disabled_update: 'The account may have been disabled or reinstated. Check WhatsApp Manager',
        account_deleted: 'The account was deleted',
        account_restriction: 'The account is restricted[ from {restriction_info.*|restriction}]',
        account_violation: 'WhatsApp found a policy violation on the account',
        account_offboarded: 'The account was offboarded and is no longer connected',
        account_reconnected: 'The account was reconnected',
        verified_account: `The account[ of {phone_number|phone}] was verified`,
        phone_number_added: `The number${NUMBER} was added to the account`,
        phone_number_removed: `The number${NUMBER} was removed from the account`,
        partner_added: 'A partner was added to the account',
        partner_removed: 'A partner was removed from the account',
        partner_app_installed: "A partner's app was installed on the account",
        partner_app_uninstalled: "A partner's app was uninstalled from the account",
        partner_client_certification_needed: 'A client needs certification before it can send messages',
        partner_client_certification_status_update:
          "A client's certification is now: {partner_client_certification_info.status|words}",
        ad_account_linked: 'An ad account was linked to the account',
        mm_lite_terms_signed: 'The terms for marketing messages were signed',
        auth_intl_price_eligibility_update:
          'International prices for authentication messages apply[ from {auth_international_rate_eligibility.start_time|date}]',
        business_primary_location_country_update: "The business's primary country changed[ to {country|plain}]",
        volume_based_pricing_tier_update:
          'The account reached a new pricing tier[ for {volume_tier_info.pricing_category|words} messages]',
      },
      [
        '{violation_info.violation_type,disconnection_info.reason,partner_client_certification_info.rejection_reasons.*|words}',
      ],
    ),
  ],
  account_review_update: [
    { when: { decision: 'pending' }, say: "WhatsApp's review of the account is pending" },
    { say: "The account was {decision|words} in WhatsApp's review" },
  ],
  account_alerts: [
    {
      say: 'Account alert[ ({alert_info.alert_severity,alert_severity|words})]',
      quote: ['{alert_info.alert_type,alert_type|words}', '{alert_info.alert_description,alert_description}'],
    },
  ],
  account_settings_update: [
    { say: "A number's settings changed[, and calling is {phone_number_settings.calling.status|words}]" },
  ],
  business_capability_update: [
    {
      say: `The messaging limit is now ${LIMIT}[, with up to {max_phone_numbers_per_business,max_phone_numbers_per_waba|number} numbers]`,
    },
    { say: 'The account may now have {max_phone_numbers_per_business,max_phone_numbers_per_waba|number} numbers' },
  ],
  business_status_update: byEvent({ compromised_notification: 'Meta warns that the business may be compromised' }),
  ...Object.fromEntries(
    ['business_username_update', 'business_username_updates'].map((field) => [
      field,
      [{ say: 'The username[ {username}][ of {display_phone_number|phone}] was {status|words}' }],
    ]),
  ),
  phone_number_name_update: [
    { when: { decision: 'pending' }, say: 'The display name[ {requested_verified_name}] is pending review' },
    {
      say: 'The display name[ {requested_verified_name}][ for {display_phone_number|phone}] was {decision|words}',
      quote: '{rejection_reason|rejection}',
    },
  ],
  phone_number_quality_update: [
    ...byEvent({
      flagged: `The number${NUMBER} was flagged for low quality[. Its limit is ${LIMIT}]`,
      unflagged: `The number${NUMBER} was unflagged: its quality has recovered`,
      upgrade: `The limit of the number${NUMBER} was upgraded[ to ${LIMIT}]`,
      downgrade: `The limit of the number${NUMBER} was downgraded[ to ${LIMIT}]`,
      throughput_upgrade: `The number${NUMBER} had a throughput upgrade, and may send faster`,
      onboarding: `The number${NUMBER} is onboarding[, with a limit of ${LIMIT}]`,
    }),
    { when: { event: false }, say: `The limit of the number${NUMBER} is now ${LIMIT}` },
  ],
  security: byEvent({
    pin_changed: `The two-step PIN of the number${NUMBER} was changed`,
    pin_reset_request: `Someone requested a reset of the two-step PIN of the number${NUMBER}`,
    pin_request_success: `The two-step PIN of the number${NUMBER} was turned off`,
  }),
  partner_solutions: [
    { when: { event: 'solution_created' }, say: 'A partner solution was created[ ({solution_status|words})]' },
    { say: 'A partner solution is now: {solution_status|words}' },
  ],
  payment_configuration_update: [{ say: 'The payment configuration[ {configuration_name}] is now: {status|words}' }],
  message_template_status_update: TEMPLATE_STATUS,
  message_template_quality_update: [
    { say: `${TEMPLATE} now has {new_quality_score|quality} quality[, and had {previous_quality_score|quality}]` },
  ],
  message_template_components_update: [{ say: `${TEMPLATE} was edited`, quote: '{message_template_element}' }],
  template_category_update: [
    // In the notice that comes a day ahead, `new_category` is still the present one.
    { say: `${TEMPLATE} will move[ from {new_category|words}] to the category {correct_category|words}` },
    { say: `${TEMPLATE} moved[ from {previous_category|words}] to the category {new_category|words}` },
  ],
  template_correct_category_detection: [
    { say: `${TEMPLATE} belongs in the category {correct_category|words}[, not {category|words}]` },
  ],
  flows: [
    { when: { event: 'flow_status_change' }, say: 'A Flow is now {new_status|words}', quote: '{message}' },
    {
      when: { event: 'flow_version_expiry_warning' },
      say: "A Flow's version is about to expire",
      quote: '{warning,message}',
    },
    { when: { alert_state: 'deactivated' }, say: "A Flow's {event|words} has recovered", quote: '{message}' },
    { kind: 'failure', say: "A Flow's {event|words} needs attention", quote: '{message}' },
  ],
  user_id_update: [{ say: '{contacts.0.profile.name,who} has a new WhatsApp id, as after a change of number' }],
  automatic_events: [
    {
      when: { 'automatic_events.*.event_name': 'purchase' },
      say: 'Meta detected a purchase[ of {automatic_events.*.custom_data|price}] in a chat from an ad',
    },
    { when: { 'automatic_events.*.event_name': 'leadsubmitted' }, say: 'Meta detected a lead in a chat from an ad' },
  ],
  tracking_events: [{ kind: 'receipt', say: 'A marketing message was tracked[ as {events.*.event_name|words}]' }],
  campaign_status_update: [
    { say: 'The campaign[ {campaign_name}] is now {new_status|words}', quote: '{paused_reasons.*|words}' },
  ],
  messaging_handovers: [{ kind: 'standby', say: 'A conversation moved between apps' }],
  user_actions: [
    {
      when: { 'user_actions.*.action_type': 'landing_page_view' },
      say: 'Someone viewed the page that a marketing message links to',
    },
    { say: 'Someone tapped a link in a marketing message' },
  ],
};
