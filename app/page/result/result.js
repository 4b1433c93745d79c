// A result: its headline, and a tab for each part that it has.

import { PeriodAxis } from "../charts/axis.js";
import { chartsByUnit } from "../charts/series.js";
import { button, figures, fill, h } from "../lib/dom.js";
import { counted, duration, horizon, percent, sentence, writers } from "../lib/format.js";
import { notice, warningNotice } from "../lib/notices.js";
import { diagnosis } from "./diagnosis.js";
import { linesTab, pricesTab } from "./network.js";
import { constraintsTab, reservesTab } from "./rules.js";
import { scheduleTab } from "./schedule.js";
import { settlementTab } from "./settlement.js";
import { solveTab } from "./solve.js";
import { unitsTab } from "./units.js";

const NOT_MEMBERS = ["reserve", "constraint", "bus", "line", "link", "outage"];

export function resultView(job, overview, tab, signal) {
  const { counts } = overview;
  const kinds = Object.keys(counts).filter((kind) => !NOT_MEMBERS.includes(kind));
  const [axis, write] = [new PeriodAxis(overview), writers(overview)];
  const result = { job, overview, kinds, signal, axis, write, chart: chartsByUnit(axis, write) };
  const span = horizon(overview.demand_mw.length, overview.period_minutes);
  const contents = [span, ...Object.entries(counts).map(([kind, count]) => counted(count, kind))].join(", ");
  if (overview.total_cost == null) return [diagnosis(result), warningNotice(overview.warnings), h("p.note", `${contents}.`)];
  const misses = overview.misses.map(({ name, amount }) => h("li", `${name}: ${amount}`));
  const panels = {
    schedule: scheduleTab,
    units: kinds.length > 0 && unitsTab,
    prices: counts.bus && pricesTab,
    lines: (counts.line || counts.link) && linesTab,
    reserves: counts.reserve && reservesTab,
    constraints: counts.constraint && constraintsTab,
    settlement: settlementTab,
    solve: solveTab,
  };
  return [
    headline(result),
    h("p.note", `${sentence(overview.status_meaning)}. ${contents}.`),
    misses.length > 0 && notice("alarm", "The schedule pays a penalty for what it misses", h("ul.findings", misses)),
    warningNotice(overview.warnings),
    tabs(Object.entries(panels).filter(([, panel]) => panel), tab, result),
  ];
}

function headline({ job, overview, write }) {
  const { only_trades, total_cost, lower_bound, gap } = overview;
  const money = (amount) => (amount == null ? "Unknown" : write.money(only_trades ? -amount : amount));
  return figures([
    [only_trades ? "Profit" : "Total cost", money(total_cost)],
    [only_trades ? "Upper bound" : "Lower bound", money(lower_bound)],
    ["Gap", percent(gap) || "Unknown"],
    ["Time", duration(job.progress?.elapsed_s)],
  ]);
}

/** A panel is built when it is first shown, and keeps its search and page after that. */
function tabs(panels, wanted, result) {
  const holders = panels.map(([name]) => h("div", { role: "tabpanel", "aria-label": sentence(name) }));
  const buttons = panels.map(([name], index) => button(sentence(name), () => choose(index), { role: "tab" }));

  function show(chosen) {
    buttons.forEach((tab, index) => {
      tab.ariaSelected = index === chosen;
      tab.tabIndex = index === chosen ? 0 : -1;
      holders[index].hidden = index !== chosen;
    });
    if (!holders[chosen].hasChildNodes()) fill(holders[chosen], panels[chosen][1](result));
  }

  function choose(index) {
    show(index);
    buttons[index].focus();
    history.replaceState(null, "", `#/jobs/${result.job.id}/${panels[index][0]}`);
  }

  function onkeydown(event) {
    const now = buttons.indexOf(event.target);
    const next = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: -1 }[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    choose((next + panels.length) % panels.length);
  }

  show(Math.max(panels.findIndex(([name]) => name === wanted), 0));
  return [h("div.tabs", { role: "tablist", "aria-label": "Parts of the result", onkeydown }, buttons), holders];
}
