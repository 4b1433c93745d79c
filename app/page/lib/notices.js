// Faults, warnings and errors.

import { button, fill, h } from "./dom.js";
import { counted, number, sentence } from "./format.js";

const FIRST_SHOWN = 5;
const MORE_SHOWN = 200;
// A table's reader starts a message with where in the file it is.
const PLACE = /^((?:[^:]*, )?(?:row|line) \d+[^:]*): (.*)$/s;

// The service's advice names a flag and a parameter, where this page has a field.
const FLAG = /--([a-z-]+)(?: \([a-z_]+(?:=true)?\))?/g;
const FIELDS = {
  day: "Day",
  days: "Days",
  prices: "Price file",
  "price-column": "Price column",
  "drop-unsupported": "Drop what is unsupported",
  "no-network": "Ignore the network",
};

/** The tone is "alarm", "caution" or "calm". */
export function notice(tone, title, ...body) {
  return h(`section.notice.${tone}`, { role: tone === "alarm" && "alert" }, h("h2", title), body);
}

export function errorNotice(error, subject = "The case") {
  const faults = error.faults ?? [];
  if (!faults.length) return notice("alarm", error.message);
  return notice("alarm", `${subject} has ${counted(faults.length, "fault")}`, findingList(faults));
}

export function warningNotice(warnings) {
  return warnings.length > 0 && notice("caution", counted(warnings.length, "warning"), findingList(warnings));
}

/** There may be thousands, so they come in portions. */
export function findingList(findings, firstShown = FIRST_SHOWN) {
  const list = h("ul.findings", { tabindex: -1 });
  const more = button("", () => extend(MORE_SHOWN), { class: "link" });
  function extend(count) {
    list.append(...findings.slice(list.children.length, list.children.length + count).map(item));
    const left = findings.length - list.children.length;
    fill(more, `Show ${number(Math.min(left, MORE_SHOWN))} more`, left > MORE_SHOWN && ` of ${number(left)}`);
    if (!left && more === document.activeElement) list.focus({ preventScroll: true });
    more.hidden = !left;
  }
  extend(findings.length <= firstShown + 2 ? findings.length : firstShown);
  return [list, more];
}

function item({ pointer, message: given }) {
  const message = given.replace(FLAG, (flag, name) => (Object.hasOwn(FIELDS, name) ? `“${FIELDS[name]}”` : flag));
  const [, place, rest] = message.match(PLACE) ?? [];
  if (place) return h("li", h("strong", place), `: ${rest}`);
  // What stands before a colon may be an id, which keeps its case.
  return h("li", pointer ? [h("code", pointer), " ", message] : /^(?!periods? |the )[^:]*: /.test(message) ? message : sentence(message));
}

/** A button that is busy while its work runs, and puts what goes wrong into `outlet`. */
export function action(label, outlet, work, attributes) {
  const element = button(label, () => attempt(element, outlet, work), attributes);
  return element;
}

/** Busy is not disabled, which would take the keyboard's focus away. */
export async function attempt(element, outlet, work) {
  if (element.ariaBusy) return;
  element.ariaBusy = "true";
  try {
    await work();
  } catch (error) {
    if (error.name === "AbortError") return;
    fill(outlet, errorNotice(error)).scrollIntoView({ block: "nearest" });
  } finally {
    element.ariaBusy = null;
  }
}
