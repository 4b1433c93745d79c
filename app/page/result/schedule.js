// The first tab: dispatch against demand, the price, and the reservoirs.

import { COOL, INK, ORANGE, WARM, flowColour, shade } from "../charts/colours.js";
import { negated } from "../charts/series.js";
import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { explorer } from "../lib/explorer.js";
import { storeCharts } from "./member.js";

const MOST_STACKED_UNITS = 12;
const PRICING = {
  fixed_commitment: "From the dispatch with every start and stop fixed.",
  convex_hull: "Convex hull prices: those that leave the least uplift.",
};

export function scheduleTab(result) {
  const { job, overview, signal } = result;
  const stores = result.kinds.filter((kind) => ["psh_plant", "battery"].includes(kind));
  const path = `jobs/${job.id}/parts/members`;
  const dispatch = h("div", dispatchChart(result));
  if (overview.counts.thermal <= MOST_STACKED_UNITS) {
    // Failing that, the chart keeps their total.
    get(path, signal, { kind: "thermal", sort: "-given_mwh" }).then(({ rows }) => fill(dispatch, dispatchChart(result, rows)), () => {});
  }
  const above = (rows) => rows.map((row) => h("div.store", storeCharts(result, row)));
  return [
    h("section.card", dispatch, priceChart(result)),
    stores.length > 0 && explorer({ title: "Storage", path, signal, seek: "Find a plant or battery", kinds: stores, limit: 3, above }),
  ];
}

function dispatchChart({ overview, chart }, thermalUnits) {
  const { only_trades, totals, demand_mw } = overview;
  const signed = (total) => (total.takes ? negated(total.mw) : total.mw);
  const trades = totals.filter((total) => only_trades && total.field === "markets");
  const areas = totals
    .filter((total) => !trades.includes(total))
    .flatMap((total) =>
      total.field === "thermal_units" && thermalUnits
        ? thermalAreas(thermalUnits)
        : { name: total.label, values: signed(total), colour: flowColour(total) },
    );
  const sales = demand_mw.map((_, period) => trades.reduce((sum, { mw, takes }) => sum + (takes ? 1 : -1) * mw[period], 0));
  const line = only_trades ? { name: "Net sales", values: sales } : { name: "Demand", values: demand_mw };
  const stores = !only_trades && totals.some((total) => total.takes);
  return chart.power({
    title: "Dispatch",
    note: stores && "Supply above the demand line goes into what is drawn below zero.",
    heightPx: only_trades ? 190 : 270,
    series: [...areas, { ...line, colour: INK, mark: "line" }],
  });
}

function thermalAreas(units) {
  const running = units.filter((unit) => unit.figures.peak_mw > 0);
  return running.map((unit, rank) => ({
    name: unit.id,
    values: unit.series.net_mw,
    colour: running.length > 1 ? shade(WARM, 0.88 - (0.8 * rank) / (running.length - 1)) : ORANGE,
  }));
}

export function priceChart({ overview, chart, write }, heightPx = 120) {
  const { energy, lowest, highest, market } = overview.prices;
  if (!energy && !market) return h("p.empty", "This result has no prices.");
  const isMarkets = market && (!energy || energy.every((price, period) => write.price(price) === write.price(market[period])));
  return chart.price({
    title: isMarkets ? "Market price" : "Energy price",
    note: !isMarkets && PRICING[overview.pricing],
    heightPx,
    series: [
      { name: "Range over buses", lows: lowest, values: highest, colour: COOL[1], mark: "band" },
      { name: "Market", values: market, colour: isMarkets ? INK : ORANGE, mark: "line" },
      !isMarkets && { name: lowest ? "Load-weighted mean" : "Energy", values: energy, colour: INK, mark: "line" },
    ],
  });
}
