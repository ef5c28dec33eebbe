import { localeSchema } from './devices.ts';
import { patternSchema } from './rules.ts';

/** Who a preview is for, and the pattern of the rule, which chooses the sample changes. */
export const previewQuery = { locale: localeSchema.optional(), pattern: patternSchema.optional() };
