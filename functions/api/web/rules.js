import { call, path } from './api.js';
import { h } from './dom.js';
import { ruleEditor } from './rule-editor.js';
import { action, empty, heading, link, live, paged, table } from './widgets.js';

/** @typedef {import('./api.js').Reply<'rule'>} Rule */
/** @typedef {import('./api.js').Reply<'status'>['settings']} Settings */

/** @type {(rule: Rule, settings: Settings) => string} */
function timingOf({ windowSeconds, maxWindowSeconds, maxChanges, firstAtOnce, urgentKinds }, settings) {
  const phrases = [
    `${windowSeconds ?? settings.windowSeconds} s${maxWindowSeconds ? `, sliding up to ${maxWindowSeconds} s` : ''}`,
    `or ${maxChanges ?? settings.maxChanges} changes`,
    firstAtOnce && 'the first at once',
    urgentKinds?.length && `${urgentKinds.join(', ')} at once`,
  ];
  return phrases.filter(Boolean).join(', ');
}

/** @param {Settings} settings */
export function rulesView(settings) {
  /** @param {Rule[]} rules */
  const draw = (rules) =>
    table(
      rules,
      {
        Topics: ({ pattern }) => link(path`/rules/${pattern}`, pattern),
        Window: (rule) => timingOf(rule, settings),
        Text: (rule) =>
          `${Object.keys(rule.templates ?? {}).join(', ') || 'built in'}${rule.private ? ', private' : ''}`,
      },
      empty(`With no rule, a batch closes after ${timingOf({ pattern: '*' }, settings)}. Add one to change that.`),
    );
  return [heading('Rules', h('a', { href: '#/rules/new', className: 'button' }, 'New rule')), paged('/rules', draw)];
}

/** @type {(pattern: string, settings: Settings) => HTMLElement[]} */
export function ruleView(pattern, settings) {
  if (pattern === 'new') return [heading('New rule'), ruleEditor({ pattern: '' }, settings)];
  async function remove() {
    if (!confirm(`Delete the rule for ${pattern}?`)) return;
    await call('DELETE', path`/rules/${pattern}`);
    location.hash = '/rules';
  }
  /** @param {Rule} rule */
  const edit = (rule) => ruleEditor(rule, settings);
  return [heading(`Rule for ${pattern}`, action('Delete', remove)), live(path`/rules/${pattern}`, edit)];
}
