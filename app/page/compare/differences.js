// Where two jobs over the same periods differ: in prices, and in commitment.

import { PeriodAxis } from "../charts/axis.js";
import { BLUE, GREY, OFF, ORANGE, PURPLE } from "../charts/colours.js";
import { heatmap } from "../charts/heatmap.js";
import { chartsByUnit } from "../charts/series.js";
import { h } from "../lib/dom.js";
import { KIND, explorer, figure } from "../lib/explorer.js";
import { number, significant, writers } from "../lib/format.js";

const STATES = {
  first: { name: "More on in A", colour: ORANGE },
  second: { name: "More on in B", colour: BLUE },
  mode: { name: "Another mode", colour: PURPLE },
  on: { name: "On in both", colour: GREY },
  off: { name: "Off in both", colour: OFF },
};

export function differences({ path, signal, overviews, comparison }) {
  const [axis, write] = [new PeriodAxis(overviews[0]), writers(overviews[0])];
  const signed = (writer) => (value) => writer(value, { signed: true });
  const chart = chartsByUnit(axis, write);
  const both = (makeChart, title, first, second) =>
    makeChart({
      title,
      series: [
        { name: "A", values: first, colour: ORANGE, mark: "line", width: 4 },
        { name: "B", values: second, colour: BLUE, mark: "line" },
      ],
    });
  const prices = overviews.map((overview) => overview.prices.energy);
  const hasPrices = prices.every(Boolean);
  const buses = () =>
    explorer({
      title: "Prices by bus",
      note: "The largest differences come first.",
      path: `${path}/buses`,
      signal,
      seek: "Find a bus",
      limit: 10,
      columns: [
        figure("Mean in A", "first_per_mwh", write.price),
        figure("Mean in B", "second_per_mwh", write.price),
        figure("B − A", "difference_per_mwh", signed(write.price)),
        figure("Largest difference", "largest_difference_per_mwh", write.price),
      ],
      detail: ({ id, series }) => both(chart.price, `Price at ${id}`, series.first_per_mwh, series.second_per_mwh),
    });
  const members = explorer({
    title: "Commitment",
    note: `Of the units and plants in both jobs, ${number(comparison.changed_members)} ${comparison.changed_members === 1 ? "is" : "are"} committed differently. Schedules of nearly the same cost can differ widely, in commitment and in prices.`,
    path: `${path}/members`,
    signal,
    seek: "Find a unit",
    columns: [
      KIND,
      ["Only in", null, (row) => ({ first: "A", second: "B" })[row.about.only_in]],
      figure("Hours that differ", "changed_hours", (hours) => significant(hours, 4)),
      figure("Net MWh in A", "first_mwh", write.power),
      figure("Net MWh in B", "second_mwh", write.power),
      figure("B − A", "difference_mwh", signed(write.power)),
    ],
    above: (rows) => commitmentMap(axis, write, rows.filter((row) => row.series.changed)),
    detail: ({ id, series }) => both(chart.power, `Power of ${id}`, series.first_mw, series.second_mw),
  });
  return [
    h("section.card", hasPrices ? both(chart.price, "Energy price", ...prices) : h("p.empty", "One of the jobs has no prices to compare.")),
    hasPrices && overviews.every((overview) => overview.counts.bus) && buses(),
    members,
  ];
}

function commitmentMap(axis, write, members) {
  const seen = new Set();
  const rows = members.map(({ id, series: { first_running, second_running, changed, first_mw, second_mw } }) => {
    const states = changed.map((differs, period) => {
      const [first, second] = [first_running[period], second_running[period]];
      if (!differs) return first ? STATES.on : STATES.off;
      return first > second ? STATES.first : second > first ? STATES.second : STATES.mode;
    });
    for (const state of states) seen.add(state);
    const text = (period) => `A ${write.power(first_mw[period])} MW, B ${write.power(second_mw[period])} MW`;
    return { name: id, colour: (period) => states[period].colour, text };
  });
  const legend = Object.values(STATES).filter((state) => seen.has(state));
  return rows.length > 0 && heatmap({ title: "Who is on", axis, rows, legend });
}
