// Every member: when it runs, its figures, and the charts of the chosen one.

import { COOL, OFF, WARM, shade } from "../charts/colours.js";
import { heatmap } from "../charts/heatmap.js";
import { KIND, about, figure, partExplorer } from "../lib/explorer.js";
import { number, significant } from "../lib/format.js";
import { memberCharts } from "./member.js";

const PER_PAGE = 15;
const LEGEND = [
  { name: "Off", colour: OFF },
  { name: "Low", colour: shade(WARM, 0.1) },
  { name: "High", colour: shade(WARM, 0.8) },
  { name: "Taking power", colour: shade(COOL, 0.55) },
];

export function unitsTab(result) {
  const { overview, kinds, axis, write } = result;
  const count = kinds.reduce((sum, kind) => sum + overview.counts[kind], 0);
  return partExplorer(result, "members", {
    title: "Units",
    seek: "Find a unit",
    kinds,
    limit: PER_PAGE,
    // The first page of a large fleet would otherwise be whichever units its file names first.
    sort: count > PER_PAGE && "-given_mwh",
    columns: [
      KIND,
      about("Bus", "bus"),
      figure("Supplied, MWh", "given_mwh", write.power),
      figure("Consumed, MWh", "taken_mwh", (mwh) => (mwh ? write.power(mwh) : "")),
      figure("Peak, MW", "peak_mw", write.power),
      figure("Hours on", "hours_on", (hours) => significant(hours, 4)),
      figure("Starts", "starts", number),
    ],
    above: (rows) => heatmap({ title: "Commitment and loading", axis, legend: LEGEND, rows: rows.map((row) => loading(row, write)) }),
    detail: (row) => memberCharts(result, row),
  });
}

function loading({ id, series: { net_mw, on, max_mw }, figures }, write) {
  const isOn = (period) => (on ? on[period] : net_mw[period] !== 0);
  function colour(period) {
    const mw = net_mw[period];
    const share = Math.abs(mw) / ((mw > 0 && max_mw?.[period]) || figures.peak_mw);
    return !isOn(period) ? OFF : mw < 0 ? shade(COOL, 0.25 + 0.4 * share) : shade(WARM, 0.05 + 0.75 * (share || 0));
  }
  return { name: id, colour, text: (period) => (isOn(period) ? `${write.power(net_mw[period])} MW` : "Off") };
}
