// A result without a schedule: why, and where demand leaves what the fleet could give.

import { INK, MISSED, WARM } from "../charts/colours.js";
import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { findingList, notice } from "../lib/notices.js";

export function diagnosis({ overview, chart }) {
  const { demand_mw, capacity_mw, counts } = overview;
  const advice = overview.status === "no_solution" && h("p", "Submit it again with a longer time limit.");
  // Markets may make up any lack.
  const lack = demand_mw.map((mw, period) => (counts.market ? 0 : Math.max(mw - capacity_mw[period], 0)));
  const isTelling = lack.some(Boolean) || overview.diagnosis.some((reason) => reason.period != null);
  const capacityChart = () =>
    chart.power({
      title: "Demand and capacity",
      note: "Capacity counts every available unit and battery. It ignores ramps, stored energy, markets and lines.",
      heightPx: 240,
      series: [
        { name: "Available capacity", values: capacity_mw, colour: WARM[0] },
        lack.some(Boolean) && { name: "Lacking", values: lack, colour: MISSED },
        { name: "Demand", values: demand_mw, colour: INK, mark: "line" },
      ],
    });
  return [
    notice("alarm", sentence(overview.status_meaning), findingList(overview.diagnosis, 10), advice),
    isTelling && !overview.only_trades && h("section.card", capacityChart()),
  ];
}
