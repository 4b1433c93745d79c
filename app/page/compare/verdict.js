// The difference in cost, with the interval that the two gaps leave for it.

import { h } from "../lib/dom.js";
import { percent, writers } from "../lib/format.js";
import { jobName } from "../lib/job.js";
import { notice } from "../lib/notices.js";

export function verdict({ jobs, overviews, comparison, unmatched }, asksWorth) {
  const { money } = writers(overviews[0]);
  const isProfit = overviews.every((overview) => overview.only_trades);
  const worthOf = asksWorth && unmatched.length === 1 && unmatched[0].about.only_in === "second" && unmatched[0].id;
  const { cost_difference, least_difference, most_difference, is_proven, notes } = comparison;
  // Stated as what B gains or as what it loses, whichever is positive. A worth is always a gain.
  const sign = worthOf || cost_difference <= 0 ? -1 : 1;
  const found = sign * cost_difference;
  const [low, high] = [least_difference ?? -Infinity, most_difference ?? Infinity].map((end) => sign * end).sort((one, other) => one - other);
  const direction = isProfit === sign < 0 ? "more" : "less";
  const finding = worthOf
    ? `${worthOf} is worth ${money(found)} over this horizon`
    : `B ${isProfit ? "earns" : "costs"} ${money(found)} ${direction} than A`;
  const isNil = [low, high].every((end) => !/[1-9∞]/.test(money(end)));
  const title = isNil ? `A and B ${isProfit ? "earn" : "cost"} the same` : is_proven ? finding : "The difference is within the gaps";
  const interval = intervalWords(low, high, money);
  const reading = is_proven
    ? `Allowing for both gaps, the true figure ${interval}.`
    : `As solved, ${finding}. But the true figure ${interval}, so this may be noise. Solve both with a smaller gap to tell.`;
  return [
    h(
      `section.card.verdict${is_proven || isNil ? "" : ".unproven"}`,
      h("h2", title),
      !isNil && [h("p", reading), Number.isFinite(high - low) && scale(low, found, high, money)],
      h("ul.sides", jobs.map((job, index) => side(job, index, unmatched))),
      h("div.scroll", sums(overviews, isProfit, money)),
    ),
    notes.length > 0 && notice("caution", "Bear in mind", h("ul.findings", notes.map((note) => h("li", note)))),
  ];
}

function side(job, index, unmatched) {
  const ids = unmatched.filter((row) => row.about.only_in === ["first", "second"][index]).map((row) => row.id);
  const more = unmatched.length > 5 ? ", and perhaps more" : "";
  const own = ids.length > 0 && h("span.note", ` Only it has ${ids.join(", ")}${more}.`);
  return h("li", h("strong", "AB"[index]), " ", h("a", { href: `#/jobs/${job.id}` }, jobName(job)), own);
}

function intervalWords(low, high, money) {
  if (Number.isFinite(high - low)) return money(low) === money(high) ? "is the same" : `lies between ${money(low)} and ${money(high)}`;
  if (Number.isFinite(low)) return `is at least ${money(low)}`;
  return Number.isFinite(high) ? `is at most ${money(high)}` : "is unknown, as neither job has a bound";
}

/** The interval against zero. */
function scale(low, found, high, money) {
  const [from, to] = [Math.min(low, 0), Math.max(high, 0)];
  const at = (value) => `${(100 * (value - from)) / (to - from)}%`;
  return h(
    "div.scale",
    { "aria-hidden": "true" },
    h("i.interval", { style: { left: at(low), width: at(from + high - low) } }),
    h("i.zero", { style: { left: at(0) } }, h("span", "0")),
    h("i.found", { style: { left: at(found) } }, h("span", money(found))),
  );
}

function sums(overviews, isProfit, money) {
  const sign = isProfit ? -1 : 1;
  const row = (name, [one, other], selector = "tr") =>
    h(
      selector,
      h("th", { scope: "row" }, name),
      [one, other].map((amount) => h("td.number", money(amount) || "Unknown")),
      h("td.number", one != null && other != null && money(other - one, { signed: true })),
    );
  const names = new Set(overviews.flatMap(({ breakdown }) => breakdown.map(({ name }) => name)));
  // A breakdown adds up to its own job's profit or cost.
  const part = (name) =>
    overviews.map(({ breakdown, only_trades }) => (only_trades ? -sign : sign) * (breakdown.find((one) => one.name === name)?.value ?? 0));
  const heads = ["A", "B"].map((name) => h("th.number", name));
  const proof = (name, text) => h("tr", h("th", { scope: "row" }, name), overviews.map((one) => h("td.number", text(one) || "Unknown")), h("td"));
  return h(
    "table",
    h("thead", h("tr", h("td"), heads, h("th.number", "B − A"))),
    h(
      "tbody",
      [...names].map((name) => row(name, part(name))),
      row(isProfit ? "Profit" : "Total cost", overviews.map(({ total_cost }) => sign * total_cost), "tr.sum"),
      proof(isProfit ? "Upper bound" : "Lower bound", ({ lower_bound }) => lower_bound != null && money(sign * lower_bound)),
      proof("Gap", ({ gap }) => percent(gap)),
    ),
  );
}
