import type { Template } from '../rules/rule.ts';

/** How well a template's locale suits a device's, from the worst to the best. */
const FITS = ['language', 'otherRegion', 'script', 'continent', 'region', 'variant'] as const;

const WITH_SEVERAL_SCRIPTS = ['zh', 'sr'];
/** Where Spanish is not the Latin American one, `es-419`. */
const EUROPEAN_SPANISH = ['ES', 'EA', 'IC', 'GQ', 'PH'];

/**
 * The title and the body for a device. Each comes from the nearest locale that has it: for `de-CH` from `de-CH`, else
 * `de`, else `default`. The script counts too, so `zh-Hant-TW` and `zh-HK` get `zh-TW` before `zh`.
 */
export function templateFor(templates: Record<string, Template> = {}, locale = ''): Template {
  const language = languageOf(locale);
  const fitting = Object.keys(templates)
    .filter((tag) => languageOf(tag) === language)
    .flatMap((tag) => {
      const fit = fitOf(tag, locale);
      return fit ? { tag, rank: FITS.indexOf(fit) } : [];
    })
    .sort((a, b) => a.rank - b.rank || a.tag.length - b.tag.length || (a.tag < b.tag ? 1 : -1));
  return Object.assign({}, templates.default, ...fitting.map(({ tag }) => templates[tag]));
}

/** Phones call Norwegian `nb`, and people mostly write `no`. */
function languageOf(tag: string): string {
  return tag.split('-')[0]?.replace(/^no$/, 'nb') ?? '';
}

/** Takes two tags of one language. */
function fitOf(templateTag: string, deviceTag: string): (typeof FITS)[number] | undefined {
  const template = new Intl.Locale(templateTag);
  const device = new Intl.Locale(deviceTag);
  const hasVariant = templateTag !== [template.language, template.script, template.region].filter(Boolean).join('-');
  if (hasVariant) return `${deviceTag}-`.startsWith(`${templateTag}-`) ? 'variant' : undefined;

  const { script, region: likelyRegion } = device.maximize();
  if (template.maximize().script !== script) return templateTag === template.language ? 'language' : undefined;
  if (!template.region) return template.language === device.language ? 'script' : 'otherRegion';
  if (template.region === device.region) return 'region';
  if (templateTag === 'es-419' && !EUROPEAN_SPANISH.includes(likelyRegion ?? '')) return 'continent';
  // Another region's text is better than the default only in a language that has several scripts.
  const scriptMatters = device.script !== undefined || WITH_SEVERAL_SCRIPTS.includes(device.language);
  return scriptMatters ? 'otherRegion' : undefined;
}
