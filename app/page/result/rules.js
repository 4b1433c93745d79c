// Reserve products, and the user's own constraints.

import { BLUE, GREY, INK, MISSED, MUTED, ORANGE, PURPLE, SKY, TEAL } from "../charts/colours.js";
import { seriesChart } from "../charts/series.js";
import { about, figure, partExplorer } from "../lib/explorer.js";
import { percent, sentence, significant, words } from "../lib/format.js";

const HOLDERS = { thermal: ORANGE, psh: BLUE, batteries: PURPLE, renewables: TEAL, bids: SKY };

export function reservesTab(result) {
  const { write } = result;
  return partExplorer(result, "reserves", {
    title: "Reserves",
    note: "Figures are means over the horizon. Prices are per MW held for an hour.",
    seek: "Find a product",
    columns: [
      about("Direction", "direction"),
      figure("Required, MW", "mean_required_mw", write.power),
      figure("Held, MW", "mean_held_mw", write.power),
      figure("Missing, MW", "mean_shortfall_mw", write.power),
      figure("Price", "mean_price_per_mwh", write.price),
      figure("Sold, MW", "mean_sold_mw", write.power),
      figure("Sale price", "mean_sale_price_per_mwh", write.price),
    ],
    detail: (row) => reserveCharts(result, row),
  });
}

function reserveCharts({ chart }, { id, series: own }) {
  const holders = Object.keys(own).flatMap((name) => name.match(/^held_by_(.*)_mw$/)?.[1] ?? []);
  const held = [
    ...holders.map((name) => ({ name: sentence(words(name)), values: own[`held_by_${name}_mw`], colour: HOLDERS[name] ?? GREY })),
    { name: "Missing", values: own.shortfall_mw, colour: MISSED },
    { name: "Sold", values: own.sold_mw, colour: MUTED, mark: "dash" },
    { name: "Required", values: own.required_mw, colour: INK, mark: "line" },
  ];
  const prices = [
    { name: "Sale price", values: own.sale_price_per_mwh, colour: ORANGE, mark: "line" },
    { name: "Price", values: own.price_per_mwh, colour: INK, mark: "line" },
  ];
  return [
    chart.power({ title: `Who holds ${id}`, series: held }),
    prices.some(({ values }) => values) &&
      chart.price({ title: "Price", unit: "per MW and hour", heightPx: 100, series: prices }),
  ];
}

export function constraintsTab(result) {
  const chart = (title, series, heightPx) => seriesChart({ title, axis: result.axis, heightPx, write: significant, series });
  return partExplorer(result, "constraints", {
    title: "Constraints",
    note: "The most pressing come first. For one that holds in each period, the figures are means and the miss is a sum. The price is what one unit more room would save.",
    seek: "Find a constraint",
    columns: [
      about("Over", "over"),
      ...["value", "min", "max", "price"].map((name) => figure(sentence(name), name, significant)),
      figure("At its limit", "share_at_limit", (share) => percent(share, 0)),
      figure("Missed", "missed", (amount) => (amount ? significant(amount) : "")),
    ],
    detail: ({ id, series: own }) => [
      own.value &&
        chart(id, [
          { name: "Min", values: own.min, colour: MUTED, mark: "dash" },
          { name: "Value", values: own.value, colour: BLUE, mark: "line" },
          { name: "Max", values: own.max, colour: INK, mark: "dash" },
        ]),
      own.price && chart("Price", [{ name: "Price", values: own.price, colour: PURPLE }], 90),
    ],
  });
}
