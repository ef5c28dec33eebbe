// Finds the names in a template that stand for nothing. Liquid writes such a name as an empty text, without a word.
// The template is read and not run, so a branch that a sample would not take is checked too.
import {
  AssignTag,
  evalQuotedToken,
  ForTag,
  type Liquid,
  TablerowTag,
  type Template,
  TypeGuards,
  toValueSync,
  Value,
} from 'liquidjs';
import { cleanFields } from '../../input/fields.ts';
import { isObject } from '../../json.ts';

/** In a sample of the variables, this stands for a value that may have any members. */
const ANYTHING = Symbol('anything');

/** This stands for an object whose members are Meta's fields. Meta adds fields, but spells all in small letters. */
export const BY_FIELD = Symbol('by field');

type Path = unknown[];

/** A sample of what a name stands for, or what is wrong with the name. */
type Lookup = { sample: unknown } | { problem: string };

/** These filters take the name of a member of a list's items. */
const BY_MEMBER = ['map', 'where', 'reject', 'find', 'find_index', 'has', 'sort', 'sort_natural', 'sum', 'group_by'];
const GIVE_ITEMS = ['where', 'reject', 'sort', 'sort_natural', 'reverse', 'uniq', 'compact', 'slice'];
const GIVE_ONE_ITEM = ['first', 'last', 'find'];

/** What is wrong with the first name that `variables`, a sample with every member, does not have. */
export function findUnknownName(
  liquid: Liquid,
  source: string,
  variables: Record<string, unknown>,
): string | undefined {
  const templates = liquid.parse(source);
  const analysis = liquid.analyzeSync(templates);
  const unknown = Object.keys(analysis.globals).find((name) => !Object.hasOwn(variables, name));
  if (unknown) return `has no variable "${unknown}"; there are: ${Object.keys(variables).join(', ')}`;

  // A template may give one name several meanings. A path is right if it fits any of them.
  const meanings = new Map(Object.entries(variables).map(([name, sample]) => [name, [sample]]));
  const problems: string[] = [];

  function lookUp([name, ...members]: Path): Lookup {
    const lookups = (meanings.get(String(name)) ?? [ANYTHING]).map((sample) => follow(sample, String(name), members));
    const fitting = lookups.filter((lookup) => 'sample' in lookup);
    return fitting.length > 1 ? { sample: ANYTHING } : (fitting[0] ?? lookups.at(-1) ?? { sample: ANYTHING });
  }

  function sampleOf(expression: string): unknown {
    const [path] = /^[a-z_]/i.test(expression) ? liquid.variableSegmentsSync(`{{ ${expression} }}`) : [];
    const lookup = path && lookUp(path);
    return lookup && 'sample' in lookup ? lookup.sample : ANYTHING;
  }

  function filtered({ initial: { postfix }, filters }: Value): unknown {
    let sample = postfix.length === 1 ? sampleOf(postfix[0]?.getText() ?? '') : ANYTHING;
    for (const { name, args } of filters) {
      if (!Array.isArray(sample)) return ANYTHING;
      const [member] = args;
      if (BY_MEMBER.includes(name) && TypeGuards.isQuotedToken(member)) {
        const lookup = follow(sample[0], `${postfix[0]?.getText()}[0]`, evalQuotedToken(member).split('.'));
        if ('problem' in lookup) problems.push(lookup.problem);
      }
      if (!GIVE_ITEMS.includes(name)) sample = GIVE_ONE_ITEM.includes(name) ? sample[0] : ANYTHING;
    }
    return sample;
  }

  function visit(template: Template): void {
    const values = [...(template.arguments?.() ?? [])].filter((argument) => argument instanceof Value).map(filtered);
    const declared = [...(template.localScope?.() ?? [])].map(({ content }) => content);
    const declare = (name: string, sample: unknown): unknown =>
      meanings.set(name, [...(meanings.get(name) ?? []), sample]);
    for (const name of declared) declare(name, template instanceof AssignTag ? values[0] : ANYTHING);
    if (template instanceof ForTag || template instanceof TablerowTag) {
      const list = sampleOf(template.collection.getText());
      const item: unknown = Array.isArray(list) ? list[0] : ANYTHING;
      if (!meanings.get(template.variable)?.includes(item)) declare(template.variable, item);
    }
    for (const child of template.children ? toValueSync(template.children(false, true)) : []) visit(child);
  }

  for (const template of templates) visit(template);
  const lookups = Object.values(analysis.variables).flatMap((uses) => uses.map(({ segments }) => lookUp(segments)));
  return [...lookups.flatMap((lookup) => ('problem' in lookup ? lookup.problem : [])), ...problems][0];
}

function follow(sample: unknown, name: string, [member, ...rest]: Path): Lookup {
  if (member === undefined) return { sample };
  // A member that is itself a variable is known only when the template runs.
  if (sample === ANYTHING || typeof member === 'object' || member === 'size') return { sample: ANYTHING };
  const isPosition = /^(-?\d+|first|last)$/.test(String(member));
  const path = typeof member === 'number' ? `${name}[${member}]` : `${name}.${member}`;
  if (sample === BY_FIELD) {
    const [field] = cleanFields([String(member)]);
    return field === String(member) ? { sample: ANYTHING } : { problem: `has no "${path}"; write ${name}.${field}` };
  }
  if (Array.isArray(sample)) {
    if (isPosition) return follow(sample[0], path, rest);
    const meant = member === 'length' || member === 'count' ? `${name}.size` : `${name}[0].${member}`;
    return { problem: `has no "${path}"; ${name} is a list, so write ${meant}` };
  }
  if (!isObject(sample)) return isPosition ? { sample } : { problem: `has no "${path}"; ${name} has no members` };
  if (Object.hasOwn(sample, String(member))) return follow(sample[String(member)], path, rest);
  return { problem: `has no "${path}"; ${name} has: ${Object.keys(sample).join(', ')}` };
}
