// What the cost is made of, and who is paid what.

import { h } from "../lib/dom.js";
import { KIND, figure, partExplorer } from "../lib/explorer.js";

export function settlementTab(result) {
  const { overview, kinds, write } = result;
  const { only_trades, total_cost, breakdown, payments } = overview;
  const row = ({ name, value }) => h("tr", h("th", { scope: "row" }, name), h("td.number", write.money(value)));
  const sum = only_trades ? { name: "Profit", value: -total_cost } : { name: "Total cost", value: total_cost };
  const sums = h(
    "div.halves",
    h("section.card", h("h2", only_trades ? "Profit" : "Cost"), h("table", h("tbody", breakdown.map(row)), h("tfoot", row(sum)))),
    payments.length > 0 && h("section.card", h("h2", "Payments"), h("table", h("tbody", payments.map(row)))),
  );
  if (!overview.pricing) return [sums, h("p.empty", "Without prices there is no settlement.")];
  const accounts = partExplorer(result, "accounts", {
    title: "Accounts",
    note: "Make-whole lifts a loss to zero. Lost opportunity is the best profit at these prices, less the profit made.",
    seek: "Find a unit",
    kinds,
    columns: [
      KIND,
      figure("Energy revenue", "energy_revenue", write.money),
      figure("Reserve revenue", "reserve_revenue", (amount) => (overview.counts.reserve ? write.money(amount) : "")),
      figure("Cost", "cost", write.money),
      figure("Profit", "profit", write.money),
      figure("Make-whole", "make_whole", write.money),
      figure("Lost opportunity", "lost_opportunity", write.money),
    ],
  });
  return [sums, accounts];
}
