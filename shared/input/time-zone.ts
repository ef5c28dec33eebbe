import { type Reading, tidy } from './reading.ts';

const PROBLEM = 'must be a time zone such as Europe/Berlin';

/**
 * Abbreviations that are refused, with the zones that people mean by them. The runtime accepts many of these and picks
 * one zone without saying so: to it BST is Bangladesh, ART is Egypt, and EST has no summer time.
 */
const MEANINGS: Record<string, string[]> = {
  ACT: ['Australia/Darwin', 'Australia/Sydney', 'America/Rio_Branco'],
  ADT: ['America/Halifax'],
  AEDT: ['Australia/Sydney'],
  AEST: ['Australia/Sydney', 'Australia/Brisbane'],
  ART: ['America/Argentina/Buenos_Aires', 'Africa/Cairo'],
  AST: ['America/Halifax', 'America/Puerto_Rico', 'Asia/Riyadh', 'America/Anchorage'],
  BRT: ['America/Sao_Paulo'],
  BST: ['Europe/London', 'Asia/Dhaka', 'Pacific/Bougainville'],
  CDT: ['America/Chicago', 'America/Havana'],
  CEST: ['Europe/Berlin', 'Europe/Paris'],
  CST: ['America/Chicago', 'America/Mexico_City', 'Asia/Shanghai', 'America/Havana'],
  ECT: ['America/Guayaquil', 'Europe/Paris'],
  EDT: ['America/New_York'],
  EST: ['America/New_York', 'America/Panama', 'Australia/Sydney'],
  GST: ['Asia/Dubai', 'Atlantic/South_Georgia'],
  IST: ['Asia/Kolkata', 'Europe/Dublin', 'Asia/Jerusalem'],
  MDT: ['America/Denver'],
  MST: ['America/Denver', 'America/Phoenix', 'Asia/Kuala_Lumpur'],
  NST: ['America/St_Johns', 'Pacific/Auckland'],
  PDT: ['America/Los_Angeles'],
  PST: ['America/Los_Angeles', 'Asia/Manila', 'Asia/Karachi'],
  SST: ['Pacific/Pago_Pago', 'Asia/Singapore', 'Pacific/Guadalcanal'],
};

/** The runtime accepts these zones, but lists them under their former names. */
const RENAMED = ['Asia/Kolkata', 'Asia/Kathmandu', 'Asia/Ho_Chi_Minh', 'Asia/Yangon', 'Europe/Kyiv', 'America/Nuuk'];

/**
 * Reads a time zone's name, or a fixed offset such as `GMT+2`.
 *
 * @example
 * readTimeZone('america/new york'); // { value: 'America/New_York' }
 */
export function readTimeZone(text: string): Reading {
  const name =
    toOffset(tidy(text)) ??
    tidy(text)
      .replace(/\s*\/\s*/g, '/')
      .replace(/\s+/g, '_');
  const meanings = MEANINGS[name.toUpperCase()];
  if (meanings) return { problem: `is an abbreviation, which may mean ${meanings.join(' or ')}. Give the zone's name` };
  try {
    const resolved = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
    // Only the capitals are taken over, because the runtime gives some zones their former names.
    return { value: [resolved, ...RENAMED].find((zone) => zone.toLowerCase() === name.toLowerCase()) ?? name };
  } catch {
    const city = `/${name.split('/').at(-1)}`.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
    const meant = [...RENAMED, ...Intl.supportedValuesOf('timeZone')].find((zone) => zone.toLowerCase().endsWith(city));
    return { problem: meant ? `${PROBLEM}. Did you mean ${meant}?` : PROBLEM };
  }
}

/** Android names a zone like this when its user has set an offset. The runtime itself knows `GMT+0`. */
function toOffset(text: string): string | undefined {
  const [, sign, hours = '', minutes = '00'] = /^(?:GMT|UTC) ?([+-])(?!0$)(\d\d?)(?::?(\d\d))?$/i.exec(text) ?? [];
  return sign && `${sign}${hours.padStart(2, '0')}:${minutes}`;
}
