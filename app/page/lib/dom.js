// Building elements. Every string becomes a text node, so a name from a case is never markup.

// Control characters, and those that reorder a line.
const INVISIBLE = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

export function printable(text) {
  return String(text).replace(INVISIBLE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** h("a.big", {href, onclick}, ...children). The attributes may be left out; false and null are skipped. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...rest);
}

export function fill(element, ...children) {
  const nodes = children.flat(Infinity).filter((child) => child !== false && child != null);
  element.replaceChildren(...nodes.map((child) => (child instanceof Node ? child : printable(child))));
  return element;
}

/** Like fill, but leaves the element alone if it would read the same, so that a selection of text stays. */
export function refill(element, ...children) {
  const fresh = fill(element.cloneNode(), ...children);
  if (!fresh.isEqualNode(element)) element.replaceChildren(...fresh.childNodes);
}

export function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

export function field(label, input, hint) {
  return h("label.field", h("span", label, hint && h("small", ` ${hint}`)), input);
}

/** From [name, text] pairs; those without a text are left out. */
export function figures(pairs, size = "large") {
  const shown = pairs.filter((pair) => pair && pair[1]);
  return h(`dl.figures.${size}`, shown.map(([name, text]) => h("div", h("dt", name), h("dd", text))));
}

export function setTitle(title) {
  document.title = `${printable(title)} · Forebay`;
}
