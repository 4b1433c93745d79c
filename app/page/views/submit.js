// Sending a case: the user's own files, or an example.

import { download, get, latestOnly, request, submitJob } from "../lib/api.js";
import { field, fill, h, setTitle } from "../lib/dom.js";
import { horizon } from "../lib/format.js";
import { action, attempt, errorNotice, notice, warningNotice } from "../lib/notices.js";
import { fileDrop } from "./file-drop.js";

const EXAMPLES = [
  ["day-ahead", "A day on one bus", "Thermal units, wind, sun, reserve and a pumped storage plant."],
  ["network", "A congested network", "Nine buses, secure against any outage, with a price at each."],
  ["owner", "An owner's plant", "Four pump-turbines that trade at day-ahead prices."],
];
const FORMATS = "Excel, zipped CSV tables, JSON, PGLib-UC, UnitCommitment.jl, MATPOWER, PyPSA, RTS-GMLC or RCUC";

// Made once, so that the files and settings are still there for the next run.
const files = {
  case: fileDrop("Case", `Drop a file here, or choose one: ${FORMATS}.`, "large"),
  prices: fileDrop("Price file", "Optional. Times and prices, as from ENTSO-E or SMARD."),
  plants: fileDrop("Plants to add", "A JSON list of PSH plants."),
};
const priceColumns = h("datalist", { id: "price-columns" });
files.prices.addEventListener("change", () => fill(priceColumns));
const inputs = {
  gap: h("input", { type: "number", min: 0, max: 100, step: "any", placeholder: "0.1" }),
  time_limit_s: h("input", { type: "number", min: 0.001, step: "any", placeholder: "600" }),
  label: h("input", { type: "text" }),
  day: h("input", { type: "date" }),
  days: h("input", { type: "number", min: 1, placeholder: "1" }),
  price_column: h("input", { type: "text", maxlength: 500, list: "price-columns" }),
  drop_unsupported: h("input", { type: "checkbox" }),
  no_network: h("input", { type: "checkbox" }),
  convex_hull: h("input", { type: "checkbox" }),
  priority: h("input", { type: "checkbox" }),
};
// These say how to read one case, so they must not pass to the next unseen.
const COMPANIONS = new Map([
  [files.prices, "price file"],
  [files.plants, "plants to add"],
  [inputs.price_column, "price column"],
  [inputs.day, "day"],
  [inputs.days, "days"],
  [inputs.drop_unsupported, "dropping what is unsupported"],
  [inputs.no_network, "ignoring the network"],
]);
const cleared = h("p.note", { "aria-live": "polite" });
// Once a case is sent or removed, `chosenSince` collects what may be meant for the next one.
let current = { name: null, chosenSince: new Set() };
for (const input of COMPANIONS.keys()) {
  for (const type of ["input", "change"]) input.addEventListener(type, () => current.chosenSince?.add(input));
}
files.case.addEventListener("change", () => {
  const name = files.case.file?.name;
  if (!name) return void (current.chosenSince ??= new Set());
  const isSet = (input) => (input.type === "checkbox" ? input.checked : input.file || input.value);
  const isStale = (input) => current.name && current.name !== name && isSet(input) && !current.chosenSince?.has(input);
  const stale = [...COMPANIONS.keys()].filter(isStale);
  fill(cleared, stale.length > 0 && `Cleared what went with ${current.name}: ${stale.map((input) => COMPANIONS.get(input)).join(", ")}.`);
  current = { name, chosenSince: null };
  for (const input of stale) {
    if (input.take) input.take([]);
    else if (input.type === "checkbox") input.checked = false;
    else input.value = "";
  }
});

export async function submitView(root, { signal }) {
  setTitle("Submit");
  const [verdict, exampleTrouble] = [h("div", { "aria-live": "polite" }), h("div")];
  const solve = h("button.primary", "Solve");
  const newSignal = latestOnly(signal);
  const more = h(
    "details",
    { open: Boolean(files.plants.file) || Object.values(inputs).some((input) => input.checked) },
    h("summary", "More options"),
    h("label.check", inputs.drop_unsupported, "Drop what is unsupported, with a warning"),
    h("label.check", inputs.no_network, "Ignore the network: put everything on one bus"),
    h("label.check", inputs.convex_hull, "Use convex hull prices, which leave the least uplift"),
    h("label.check", inputs.priority, "Go before other queued jobs"),
    files.plants,
  );

  async function check() {
    const own = newSignal();
    inputs.price_column.disabled = !files.prices.file;
    if (!files.case.file) return fill(verdict);
    fill(verdict, h("p.note.busy", "Checking the case…"));
    try {
      const query = { ...reading(), ...options() };
      const reply = await request("POST", "cases/validate", { body: body(), query, signal: own });
      const { warnings, periods, period_minutes } = await reply.json();
      fill(verdict, notice("calm", "The case has no faults", h("p", `${horizon(periods, period_minutes)}.`)), warningNotice(warnings));
    } catch (error) {
      if (!own.aborted) showRefusal(error);
    }
  }

  function showRefusal(error) {
    const messages = (error.faults ?? []).map(({ message }) => message);
    const again = messages.length > 0 && h("p.note", "If you mend a file, choose it again: the page holds it as it was.");
    fill(verdict, errorNotice(error), again);
    more.open ||= messages.some((message) => /drop_unsupported|no_network/.test(message));
    const listed = messages.map((message) => message.match(/choose one with .*\(price_column\): (.*)/)?.[1]).find(Boolean);
    if (listed) fill(priceColumns, [...listed.matchAll(/(['"])(.*?)\1/g)].map(([, , value]) => h("option", { value })));
  }

  function onsubmit(event) {
    event.preventDefault();
    attempt(solve, verdict, async () => {
      if (!files.case.file) throw new Error("Choose a case first, or try an example.");
      newSignal();
      current.chosenSince = new Set();
      fill(cleared);
      const query = { name: files.case.file.name, ...reading(), ...options(), ...filing() };
      await submitJob(body(), query, signal).then(open, (error) => {
        if (signal.aborted) return;
        showRefusal(error);
        verdict.scrollIntoView({ block: "nearest" });
      });
    });
  }

  function example([name, title, description]) {
    const run = async () => {
      if (!form.reportValidity()) return;
      const content = JSON.stringify(await get(`examples/${name}`, signal));
      open(await submitJob(content, { ...options(), ...filing() }, signal));
    };
    const save = () => download(`examples/${name}`, `${name}.xlsx`, signal, { format: "xlsx" });
    return h(
      "li",
      action([h("strong", title), h("span.note", description)], exampleTrouble, run, { class: "example" }),
      action("Save as a template", exampleTrouble, save, { class: "link", "aria-label": `Save as a template: ${name}` }),
    );
  }

  const form = h(
    "form.card",
    { onsubmit, onchange: ({ target }) => target !== inputs.label && check() },
    h("h2", "Your case"),
    files.case,
    cleared,
    files.prices,
    priceColumns,
    h("div.fields", field("Day", inputs.day, "to take from the file"), field("Days", inputs.days), field("Price column", inputs.price_column)),
    h("div.fields", field("Gap", inputs.gap, "%"), field("Time limit", inputs.time_limit_s, "seconds"), field("Labels", inputs.label, "with commas")),
    more,
    h("div.row", solve, h("span.note", "An empty gap or time limit leaves the case's own.")),
    verdict,
  );
  const examples = h("section.card", h("h2", "Or solve an example"), h("ul.examples", EXAMPLES.map(example)), exampleTrouble);
  fill(root, h("h1", "Submit a case"), h("div.columns", form, examples));
  // A file dropped beside the boxes is meant as the case.
  const ondrop = ({ target, dataTransfer: { files: dropped } }) =>
    dropped.length && !target.closest(".drop") && files.case.take([...dropped]);
  addEventListener("drop", ondrop, { signal });
  check();
  // If the service wants a key, now is the time to ask.
  await get("jobs", signal, { limit: 1 }).catch(() => {});
}

function body() {
  const form = new FormData();
  for (const [name, { file }] of Object.entries(files)) if (file) form.append(name, file);
  return form;
}

function reading() {
  return {
    day: inputs.day.value,
    days: inputs.days.value,
    price_column: files.prices.file && inputs.price_column.value.trim(),
    drop_unsupported: inputs.drop_unsupported.checked,
    no_network: inputs.no_network.checked,
  };
}

function options() {
  const gap = inputs.gap.value && Number((inputs.gap.value / 100).toPrecision(12));
  return { gap, time_limit_s: inputs.time_limit_s.value, pricing: inputs.convex_hull.checked && "convex_hull" };
}

function filing() {
  const label = inputs.label.value.split(",").map((text) => text.trim());
  return { label, priority: inputs.priority.checked && "high" };
}

function open(job) {
  location.hash = `#/jobs/${job.id}`;
}
