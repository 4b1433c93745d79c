// The charts of one unit, plant, battery, bid or market.

import { BLUE, COOL, GREY, INK, MUTED, OFF, ORANGE, PURPLE, SKY, TEAL } from "../charts/colours.js";
import { heatmap } from "../charts/heatmap.js";
import { negated } from "../charts/series.js";
import { h } from "../lib/dom.js";
import { noun, sentence } from "../lib/format.js";
import { worthButton } from "./worth.js";

const MODES = { gen: ["Generating", BLUE], pump: ["Pumping", SKY], off: ["Off", OFF] };

export function memberCharts(result, row) {
  const { chart } = result;
  const { series: own, kind } = row;
  const isBid = kind === "demand_bid";
  const power = chart.power({
    title: "Power",
    series: [
      { name: isBid ? "Served" : "Output", values: own.mw, colour: kind === "renewable" ? TEAL : ORANGE },
      { name: "Generating", values: own.gen_mw, colour: BLUE },
      { name: "Pumping", values: negated(own.pump_mw), colour: SKY },
      { name: "Discharging", values: own.discharge_mw, colour: PURPLE },
      { name: "Charging", values: negated(own.charge_mw), colour: SKY },
      { name: "Bought", values: own.buy_mw, colour: MUTED },
      { name: "Sold", values: negated(own.sell_mw), colour: GREY },
      { name: "Reserve up", values: own.reserve_up_mw, colour: INK, mark: "line", width: 1.3 },
      { name: "Reserve down", values: own.reserve_down_mw, colour: PURPLE, mark: "dash" },
      { name: isBid ? "Bid" : "Maximum", values: own.max_mw, colour: MUTED, mark: "dash" },
    ],
  });
  const prices = [
    { name: "Water value", values: own.water_value_per_mwh, colour: BLUE, mark: "line" },
    { name: isBid ? "Bid price" : "Market price", values: own.price_per_mwh, colour: INK, mark: "line" },
  ].filter(({ values }) => values);
  return [
    memberHeading(result, row),
    power,
    own.level_mwh && levelCharts(result, row),
    prices.map((one) => chart.price({ title: one.name, heightPx: 100, series: [one] })),
  ];
}

export function storeCharts(result, row) {
  return [memberHeading(result, row), levelCharts(result, row)];
}

function memberHeading(result, row) {
  const where = row.about.bus ? ` at bus ${row.about.bus}` : "";
  return h("div.heading.member", h("h3", row.id, h("small", ` ${sentence(noun(row.kind))}${where}`)), worthButton(result, row));
}

function levelCharts({ axis, write, chart }, { series: own, figures, units, kind }) {
  const level = chart.energy({
    title: kind === "battery" ? "Charge" : "Reservoir",
    heightPx: 120,
    series: [
      { name: "Lowest", values: own.min_mwh, colour: GREY, mark: "dash" },
      { name: "Level at the period's end", values: own.level_mwh, initial: figures.initial_mwh, colour: COOL[2], mark: "level" },
      { name: "Highest", values: own.max_mwh, colour: MUTED, mark: "dash" },
      own.spill_mwh?.some(Boolean) && { name: "Spilled", values: own.spill_mwh, colour: ORANGE, mark: "line" },
    ],
  });
  const rows = units.map(({ id, mode, net_mw }) => ({
    name: id,
    colour: (period) => MODES[mode[period]][1],
    text: (period) => MODES[mode[period]][0] + (mode[period] === "off" ? "" : `, ${write.power(Math.abs(net_mw[period]))} MW`),
  }));
  const legend = Object.values(MODES).map(([name, colour]) => ({ name, colour }));
  return [level, rows.length > 0 && heatmap({ title: "Each unit's mode", axis, rows, legend })];
}
