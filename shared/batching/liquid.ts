import { Liquid } from 'liquidjs';

export const MAX_TEMPLATE_LENGTH = 2000;
const RENDER_LIMIT_MS = 250;
const MEMORY_LIMIT = 1_000_000;
const FILE_TAGS = ['include', 'render', 'layout', 'block'];

let engine: Liquid | undefined;

/** Has no files, and none of the filters that take a string and run it as an expression. */
function createEngine(): Liquid {
  const limits = { renderLimit: RENDER_LIMIT_MS, memoryLimit: MEMORY_LIMIT };
  const liquid = new Liquid({
    templates: {},
    ownPropertyOnly: true,
    strictFilters: true,
    timezoneOffset: 0,
    ...limits,
  });
  for (const name of FILE_TAGS) delete liquid.tags[name];
  for (const name of Object.keys(liquid.filters)) if (name.endsWith('_exp')) delete liquid.filters[name];
  return liquid;
}

/** Throws if the template is malformed, fails, or exceeds its time or memory. */
export function renderLiquid(template: string, variables: object): string {
  engine ??= createEngine();
  return String(engine.parseAndRenderSync(template, { ...variables }))
    .trim()
    .toWellFormed();
}

/** The top-level variables that a template reads. Throws if it is malformed. */
export function variablesUsedBy(template: string): string[] {
  engine ??= createEngine();
  return engine.globalVariablesSync(template);
}
