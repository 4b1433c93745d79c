// How the solve went: its settings, its size, its phases, its steps and its history.

import { historyCharts } from "../charts/history.js";
import { get } from "../lib/api.js";
import { figures, fill, h } from "../lib/dom.js";
import { duration, moment, number, sentence, significant, words } from "../lib/format.js";
import { errorNotice } from "../lib/notices.js";

export function solveTab({ job, overview: { options, stats }, signal, write }) {
  const [charts, showHistory] = historyCharts();
  const trouble = h("div");
  get(`jobs/${job.id}/history`, signal).then(
    ({ points }) => points.length > 1 && showHistory(points),
    (error) => fill(trouble, errorNotice(error)),
  );
  const count = (value) => value > 0 && number(value);
  const facts = [
    ["Solver", `${stats.solver || options.solver} ${stats.solver_version}`],
    ["Solvers that ran", stats.solvers_used.join(", ")],
    ["Gap asked for", `${significant(100 * options.gap)}%`],
    ["Time limit", duration(options.time_limit_s)],
    ["Variables", count(stats.variables)],
    ["Of them integer", count(stats.integer_variables)],
    ["Rows", count(stats.constraints)],
    ["Attempts", job.attempts > 1 && job.attempts],
    ["Kept until", moment(job.expires_at)],
    ["Job", job.id],
  ];
  const phases = Object.entries(stats.seconds).map(([name, seconds]) => [sentence(words(name)), `${number(seconds, 2)} s`]);
  return [
    charts,
    trouble,
    h("section.card", h("h2", "The solve"), figures(facts, "small"), phases.length > 0 && [h("h3", "Time by phase"), figures(phases, "small")]),
    stats.steps.length > 0 && stepsCard(stats.steps, write),
  ];
}

function stepsCard(steps, write) {
  const gain = (amount) => (amount ? write.money(amount) : "–");
  const row = ({ name, calls, seconds, cost_gain, bound_gain }) => {
    const cells = [number(calls), number(seconds, 2), gain(cost_gain), gain(bound_gain)];
    return h("tr", h("th", { scope: "row" }, sentence(words(name))), cells.map((text) => h("td.number", text)));
  };
  const head = h("tr", h("th", "Step"), ["Calls", "Seconds", "Cost lowered by", "Bound raised by"].map((name) => h("th.number", name)));
  return h(
    "section.card",
    h("h2", "Steps of the search"),
    h("p.note", "Seconds are summed over threads."),
    h("div.scroll", h("table.rows", h("thead", head), h("tbody", steps.map(row)))),
  );
}
