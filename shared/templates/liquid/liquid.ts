import { Liquid, type LiquidOptions, toValue } from 'liquidjs';
import { type Direction, directionOf, isolate } from '../../bidi.ts';
import { keepCharactersWhole } from './characters.ts';
import { encodeMarked, LINK_OPERATORS, seeThroughMarks } from './link-escaping.ts';
import { limitSize, SIZE_LIMIT } from './size-limit.ts';
import { findUnknownName } from './variables.ts';

/** What a template makes: words for a screen, a value for an app, or a link. */
export type Purpose = 'text' | 'data' | 'link';

/** Which Liquid engine runs a template. Text has one for each writing direction, to isolate people's words from it. */
type Dialect = Direction | 'data' | 'link';

export const MAX_TEMPLATE_LENGTH = 2000;
const RENDER_LIMIT_MS = 250;
const FILE_TAGS = ['include', 'render', 'layout', 'block'];

const engines = new Map<Dialect, Liquid>();

function optionsOf(dialect: Dialect): LiquidOptions {
  if (dialect === 'link') return { operators: LINK_OPERATORS };
  if (dialect === 'data') return {};
  const isolated = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(isolated);
    return typeof value === 'string' ? isolate(value, dialect) : value;
  };
  return { outputEscape: (value) => isolated(toValue(value)) as string };
}

/** Makes an engine that can read no files, and has none of the filters that run a string as an expression. */
function createEngine(dialect: Dialect): Liquid {
  const liquid = new Liquid({
    templates: {},
    ownPropertyOnly: true,
    strictFilters: true,
    timezoneOffset: 0,
    renderLimit: RENDER_LIMIT_MS,
    memoryLimit: SIZE_LIMIT,
    ...optionsOf(dialect),
  });
  for (const name of FILE_TAGS) delete liquid.tags[name];
  for (const name of Object.keys(liquid.filters)) if (name.endsWith('_exp')) delete liquid.filters[name];
  keepCharactersWhole(liquid);
  limitSize(liquid);
  if (dialect === 'link') seeThroughMarks(liquid);
  return liquid;
}

function engineOf(dialect: Dialect): Liquid {
  const engine = engines.get(dialect) ?? createEngine(dialect);
  engines.set(dialect, engine);
  return engine;
}

/** A template without words of its own needs no isolation, since there is nothing that people's text could reorder. */
function dialectOfText(template: string): Dialect {
  const ownWords = template.replace(/\{\{.*?\}\}|\{%.*?%\}/gs, '').trim();
  return ownWords ? directionOf(ownWords) : 'data';
}

/**
 * Throws if the template is malformed, fails, or exceeds its time or memory. For a link, people's words among the
 * variables have to be marked.
 */
export function renderLiquid(template: string, variables: object, purpose: Purpose): string {
  const engine = engineOf(purpose === 'text' ? dialectOfText(template) : purpose);
  const text = String(engine.parseAndRenderSync(template, { ...variables })).trim();
  return (purpose === 'link' ? encodeMarked(text) : text).toWellFormed();
}

/** What is wrong with a name that the template reads and the sample lacks, if any. Throws if it is malformed. */
export function unknownNameIn(template: string, sample: Record<string, unknown>): string | undefined {
  return findUnknownName(engineOf('data'), template, sample);
}
