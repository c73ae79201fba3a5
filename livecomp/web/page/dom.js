// Making and changing elements. Text only ever enters the page as text, and never as markup.

/** @typedef {Record<string, string | number | boolean | null>} Attributes */

/**
 * Set those of the attributes that differ. Null and false remove one, except that ARIA spells false out.
 * @param {Element} element
 * @param {Attributes} attributes
 */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null || (value === false && !name.startsWith("aria-"))) element.removeAttribute(name);
    else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }
}

/**
 * @param {Element} element
 * @param {string} text
 */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  set(element, attributes);
  element.append(...children);
  return element;
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function draw(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  set(element, attributes);
  element.append(...children);
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no element ${id}.`);
  return element;
}

/**
 * Return a button for a list that scrolls. It acts when the finger lifts, so that a swipe presses nothing.
 * @param {string} label
 * @param {() => void} act
 * @param {Attributes} attributes
 */
export function button(label, act, attributes = {}) {
  const element = make("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", act);
  return element;
}

/**
 * Return a button that acts as soon as any finger lands on it, whatever the other fingers are doing.
 * @param {string} label
 * @param {() => void} act
 * @param {Attributes} attributes
 */
export function key(label, act, attributes = {}) {
  const element = make("button", { type: "button", "data-key": true, ...attributes }, label);
  element.addEventListener("pointerdown", (event) => {
    if (event.button === 0 && !element.disabled) act();
  });
  element.addEventListener("click", (event) => {
    if (event.detail === 0) act(); // It came from the keyboard.
  });
  claimTouches(element);
  return element;
}

/**
 * Tell the browser that a touch here is no gesture. While it is in doubt, Chromium holds messages back for 100 ms.
 * @param {HTMLElement} element
 */
export function claimTouches(element) {
  element.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
}

/** Return a function that tells whether its arguments differ from those of its last call. */
export function changeDetector() {
  /** @type {unknown[] | null} */
  let last = null;
  return (/** @type {unknown[]} */ ...values) => {
    const differs = last?.length !== values.length || values.some((value, at) => value !== last?.[at]);
    last = values;
    return differs;
  };
}
