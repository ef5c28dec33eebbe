// Pages are built from elements and text nodes, never from markup, so whatever people wrote stays text.

/** @typedef {Node | string | number | false | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[Tag], 'autocomplete'>> & { autocomplete?: 'off' }} properties
 * @returns {HTMLElementTagNameMap[Tag]}
 * @param {(Child | Child[])[]} children
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  return fill(element, ...children);
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {(Child | Child[])[]} children
 */
export function fill(element, ...children) {
  const present = children.flat().filter((child) => child !== undefined && child !== false);
  element.replaceChildren(...present.map((child) => (typeof child === 'number' ? child.toLocaleString() : child)));
  return element;
}

/** @param {number} size */
export const icon = (size) => h('img', { src: 'web/icon.svg', alt: '', width: size, height: size });

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

export const errorLine = () => h('p', { className: 'error', role: 'alert' });

/** @type {(label: string, control: HTMLElement, hint?: string) => HTMLElement} */
export const field = (label, control, hint) =>
  h('label', { className: 'field' }, label, control, hint && h('small', {}, hint));

/**
 * A form that runs one step at a time, and shows why it failed.
 * @param {() => Promise<unknown>} step
 * @param {(Child | Child[])[]} children
 */
export function form(step, ...children) {
  const error = errorLine();
  const element = h('form', { className: 'stack' }, ...children, error);
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (element.ariaBusy) return;
    [element.ariaBusy, error.textContent] = ['true', ''];
    await step().catch((cause) => fill(error, messageOf(cause)));
    element.ariaBusy = null;
  };
  return element;
}

/** @param {string} text */
export const submit = (text) => h('button', { className: 'primary' }, text);

/** A page that says one thing. @type {(title: string, ...children: Child[]) => void} */
export function showSingle(title, ...children) {
  const heading = h('h1', {}, title);
  fill(document.body, h('main', { className: 'single', ariaLive: 'polite' }, icon(48), heading, children));
}
