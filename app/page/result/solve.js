// How the solve went: its settings, its size, its phases and its history.

import { historyCharts } from "../charts/history.js";
import { get } from "../lib/api.js";
import { figures, fill, h } from "../lib/dom.js";
import { duration, moment, number, sentence, significant, words } from "../lib/format.js";
import { errorNotice } from "../lib/notices.js";

export function solveTab({ job, overview: { options, stats }, signal }) {
  const [charts, showHistory] = historyCharts();
  const trouble = h("div");
  get(`jobs/${job.id}/history`, signal).then(
    ({ points }) => points.length > 1 && showHistory(points),
    (error) => fill(trouble, errorNotice(error)),
  );
  const count = (value) => value > 0 && number(value);
  const facts = [
    ["Solver", `${stats.solver || options.solver} ${stats.solver_version}`],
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
  ];
}
