import type { Labels } from '../../../common/problems.ts';
import { type Draft, isWritten } from './draft.ts';

const LABELS: Record<keyof Draft, string> = {
  pattern: 'Pattern',
  windowSeconds: 'Window, in seconds',
  maxWindowSeconds: 'Slide up to, in seconds',
  maxChanges: 'Close early at',
  urgentKinds: 'Urgent kinds',
  firstAtOnce: 'Push the first change at once, and batch the rest',
  templates: 'Templates',
  link: 'Link',
  priority: 'Priority',
  ttlSeconds: 'Time to live, in seconds',
  private: 'Private: send nothing of what was written',
  sound: 'Sound',
  silent: 'No sound',
  'android.channelId': 'Android channel',
  'android.dataOnly': 'Android: send data only, for the app to show',
  'apns.category': 'iOS category',
  'apns.mutableContent': "iOS: let the app's extension change it (mutable-content)",
  'apns.interruptionLevel': 'iOS interruption level',
  data: 'Custom data',
};

/** The fields of a row are named by its position, as in `templates.0.body`, since its locale or name can be edited. */
export function labelsOf({ templates, data }: Draft): Labels {
  const labels: Labels = { ...LABELS };
  for (const at of templates.keys()) {
    labels[`templates.${at}.locale`] = 'Locale';
    labels[`templates.${at}.title`] = 'Title';
    labels[`templates.${at}.body`] = 'Body';
  }
  for (const at of data.keys()) {
    labels[`data.${at}.name`] = 'Data name';
    labels[`data.${at}.value`] = 'Data value';
  }
  return labels;
}

/** The API reports a data name and its value under one field. These are its ways to refuse the name. */
const ABOUT_A_NAME = /^(is a name|must be a letter)/;

/** The editor's field for one that the API names by a locale or a data name, as in `templates.de.body`. */
export function fieldInDraft({ templates, data }: Draft, field: string, message: string): string {
  const [, locale, part = 'locale'] = /^templates\.(.*?)(?:\.(title|body))?$/s.exec(field) ?? [];
  const template = templates.findLastIndex((row) => isWritten(row) && row.locale.trim() === locale);
  if (template >= 0) return `templates.${template}.${part}`;
  const datum = data.findLastIndex((row) => isWritten(row) && `data.${row.name.trim()}` === field);
  if (datum >= 0) return `data.${datum}.${ABOUT_A_NAME.test(message) ? 'name' : 'value'}`;
  return field;
}
