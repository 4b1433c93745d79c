// Prices by bus, and the lines that set them apart.

import { BLUE, COOL, INK, MISSED, MUTED, ORANGE, PURPLE, shade } from "../charts/colours.js";
import { heatmap } from "../charts/heatmap.js";
import { negated } from "../charts/series.js";
import { h } from "../lib/dom.js";
import { about, figure, partExplorer } from "../lib/explorer.js";
import { counted, percent, significant } from "../lib/format.js";
import { priceChart } from "./schedule.js";

export function pricesTab(result) {
  const { overview, write } = result;
  const buses = partExplorer(result, "buses", {
    title: "Buses",
    seek: "Find a bus",
    sort: overview.prices.lowest && "-mean_per_mwh",
    columns: [
      figure("Mean price", "mean_per_mwh", write.price),
      figure("Lowest", "lowest_per_mwh", write.price),
      figure("Highest", "highest_per_mwh", write.price),
      figure("Demand, MWh", "demand_mwh", write.power),
      figure("Not served, MWh", "shortfall_mwh", write.power),
      figure("Surplus, MWh", "surplus_mwh", write.power),
    ],
    above: (rows) => overview.prices.lowest && priceMap(result, rows),
    detail: (row) => busCharts(result, row),
  });
  return [h("section.card", priceChart(result, 170)), buses];
}

function priceMap({ axis, write }, rows) {
  const prices = rows.flatMap((row) => row.series.price_per_mwh).sort((one, other) => one - other);
  // One spike would otherwise take the whole scale.
  const [low, high] = [0.02, 0.98].map((share) => prices[Math.round(share * (prices.length - 1))]);
  const colour = (price) => shade(COOL, high > low ? (price - low) / (high - low) : 0.5 + Math.sign(price - low) / 2);
  const legend = [`${write.price(low)} or less`, write.price((low + high) / 2), `${write.price(high)} or more`];
  return heatmap({
    title: "Price by bus",
    unit: "per MWh",
    axis,
    legend: high > low ? legend.map((name, index) => ({ name, colour: shade(COOL, index / 2) })) : [],
    rows: rows.map(({ id, series: { price_per_mwh: own } }) => ({
      name: id,
      colour: (period) => colour(own[period]),
      text: (period) => write.price(own[period]),
    })),
  });
}

function busCharts({ overview, chart }, { id, series: own }) {
  const prices = [
    { name: "Load-weighted mean", values: overview.prices.energy, colour: MUTED, mark: "dash" },
    { name: id, values: own.price_per_mwh, colour: BLUE, mark: "line" },
  ];
  const loads = [
    { name: "Not served", values: own.shortfall_mw, colour: MISSED },
    { name: "Surplus", values: negated(own.surplus_mw), colour: MUTED },
    { name: "Demand", values: own.demand_mw, colour: INK, mark: "line" },
  ];
  return [
    own.price_per_mwh && chart.price({ title: `Price at ${id}`, series: prices }),
    (!own.price_per_mwh || own.shortfall_mw || own.surplus_mw) &&
      chart.power({ title: `Demand at ${id}`, heightPx: 110, series: loads }),
  ];
}

export function linesTab(result) {
  const { overview, write } = result;
  const count = overview.congested_lines;
  const congestion = count
    ? `${counted(count, "line")} ${count === 1 ? "is" : "are"} congested, and listed first. A line's value is what one MW more of its limit would save.`
    : overview.pricing ? "No line is congested." : "Without prices, it is not known which limits bind.";
  return partExplorer(result, "lines", {
    title: "Lines",
    note: `${congestion} Flows and loadings are those before any outage.`,
    seek: "Find a line or a bus",
    kinds: ["line", "link"].filter((kind) => overview.counts[kind]),
    limit: 10,
    columns: [
      about("From", "from_bus"),
      about("To", "to_bus"),
      about("After outage of", "outage"),
      figure("Hours congested", "congested_hours", (hours) => significant(hours, 4)),
      figure("Value per MW", "value_per_mw", write.price),
      figure("Overload, MWh", "overload_mwh", write.power),
      figure("Peak, MW", "peak_mw", write.power),
      figure("Peak loading", "peak_loading", (share) => percent(share, 0)),
    ],
    detail: (row) => lineCharts(result, row),
  });
}

function lineCharts({ chart }, { id, about: ends, series: own }) {
  const flows = [...own.flow_mw, ...(own.outage_flow_mw ?? [])];
  const sides = [flows.some((mw) => mw > 0) && ((mw) => mw), flows.some((mw) => mw < 0) && negated].filter(Boolean);
  // A limit is drawn on each side that the flow is on, and named once.
  const limits = (name, mw, colour) => sides.map((side, index) => ({ name: !index && name, values: side(mw), colour, mark: "dash" }));
  const flow = chart.power({
    title: `Flow on ${id}`,
    unit: `MW from ${ends.from_bus} to ${ends.to_bus}`,
    series: [
      { name: "Flow", values: own.flow_mw, colour: COOL[1] },
      ...limits("Limit", own.limit_mw, INK),
      ...limits("Limit after an outage", own.emergency_limit_mw, ORANGE),
      { name: "Least", values: own.min_mw, colour: MUTED, mark: "dash" },
      { name: "Most", values: own.max_mw, colour: INK, mark: "dash" },
      { name: "Flow after the outage that binds", values: own.outage_flow_mw, colour: ORANGE, mark: "line", width: 3.5 },
      { name: "Overload", values: own.overload_mw, colour: MISSED, mark: "line" },
    ],
  });
  const series = [{ name: "Price of the limit", values: own.price_per_mwh, colour: PURPLE }];
  return [flow, own.price_per_mwh && chart.price({ title: "Price of the limit", heightPx: 90, series })];
}
