// The permissions that Meta asks of an account's token.
import { areaOf } from '../callbacks/areas.ts';
import { objectOf } from '../callbacks/change.ts';

export const LEAD_PERMISSIONS = ['leads_retrieval', 'pages_manage_ads', 'pages_read_engagement', 'ads_management'];

/** What an account's token needs, for the account to send these fields. Instagram Login has other permissions. */
export function permissionsFor(topic: string, fields: string[]): string[] {
  const object = objectOf(topic);
  if (object === 'whatsapp_business_account') return ['whatsapp_business_management', 'whatsapp_business_messaging'];
  if (object === 'instagram') return instagramPermissionsFor(fields);
  if (object !== 'page') return [];
  const areas = fields.map(areaOf);
  return [
    'pages_manage_metadata',
    'pages_show_list',
    ...(areas.includes('messages') ? ['pages_messaging'] : []),
    ...(areas.includes('leads') ? LEAD_PERMISSIONS : []),
  ];
}

export function instagramPermissionsFor(fields: string[]): string[] {
  return [...new Set(['instagram_basic', ...fields.map(instagramPermissionFor)])];
}

function instagramPermissionFor(field: string): string {
  if (field === 'story_insights') return 'instagram_manage_insights';
  if (/^((live_)?comments|mentions)$/.test(field)) return 'instagram_manage_comments';
  return areaOf(field) === 'messages' ? 'instagram_manage_messages' : 'instagram_basic';
}

/** Whether Meta's 90 days of data access apply to a permission. Those for Pages, ads and businesses are exempt. */
export function lapses(permission: string): boolean {
  return /^(instagram_|leads_retrieval$)/.test(permission);
}
