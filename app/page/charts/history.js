// Cost and bound closing in on each other.

import { h } from "../lib/dom.js";
import { significant } from "../lib/format.js";
import { SecondsAxis } from "./axis.js";
import { BLUE, ORANGE, PURPLE } from "./colours.js";
import { seriesChart } from "./series.js";

/** Returns the element, hidden until there is something to draw, and a function that gives it new points. */
export function historyCharts() {
  const axis = new SecondsAxis([0, 1]);
  let points = [];
  const of = (name) => points.map((point) => point[name]);
  const costs = seriesChart({
    title: "Cost and bound",
    note: "The optimum lies between the two lines. A cost below zero is a profit.",
    axis,
    heightPx: 210,
    write: (value) => significant(value, 8),
    yaxis: () => closeUp(points),
    series: () => [
      { name: "Lower bound", values: of("lower_bound"), colour: BLUE, mark: "line" },
      { name: "Best cost", values: of("best_cost"), colour: ORANGE, mark: "line" },
    ],
  });
  const gaps = seriesChart({
    title: "Gap",
    axis,
    heightPx: 110,
    write: (value) => `${significant(value, 3)}%`,
    yaxis: () => ({ ticksuffix: "%", exponentformat: "none", nticks: 4 }),
    series: () => [{ name: "Gap", values: of("gap").map((gap) => gap && 100 * gap), colour: PURPLE, mark: "line" }],
  });
  const element = h("section.card", { hidden: true }, costs, gaps);
  function update(latest) {
    points = latest;
    element.hidden = !points.some((point) => point.best_cost != null || point.lower_bound != null);
    if (element.hidden) return;
    gaps.hidden = !points.some((point) => point.gap != null);
    const endS = points.at(-1).elapsed_s;
    axis.edges = [...of("elapsed_s"), endS + Math.max(endS / 25, 0.05)];
    axis.show(...(axis.window ?? axis.whole));
  }
  return [element, update];
}

/** A first bound far below, or a first schedule far above, would flatten all that follows. */
function closeUp(points) {
  const sums = points.flatMap((point) => [point.best_cost, point.lower_bound]).filter((sum) => sum != null);
  const { best_cost: cost, lower_bound: bound } = points.at(-1) ?? {};
  if (cost == null || bound == null) return { rangemode: "normal" };
  const reach = Math.max(10 * (cost - bound), 0.02 * Math.abs(cost));
  const [low, high] = [Math.max(Math.min(...sums), bound - reach), Math.min(Math.max(...sums), cost + reach)];
  const room = 0.1 * (high - low) || 0.001 * Math.abs(cost) || 1;
  return { range: [low - room, high + room], exponentformat: Math.abs(cost) < 1e8 ? "none" : "B" };
}
