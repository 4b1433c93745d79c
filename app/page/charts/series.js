// Series over time, as stacked areas, lines and bands.

import { frame } from "./frame.js";

/**
 * Each series is {name, values, colour, mark}; one without values is left out. The marks are "area"
 * (stacked), "line", "dash", "band" (from `lows` up) and "level" (at the ends of steps, from `initial`).
 * A function in place of the list is asked again at each redraw.
 */
export function seriesChart({ series, write, heightPx = 170, yaxis = () => ({}), ...chart }) {
  const current = () => (typeof series === "function" ? series() : series).filter((one) => one?.values);
  return frame({
    ...chart,
    heightPx,
    legend: current().filter(({ name }) => name),
    draw: () => ({ traces: traces(current(), chart.axis.edges), yaxis: { rangemode: "tozero", nticks: 6, ...yaxis() } }),
    read: (step) =>
      current()
        .filter(({ name, values, mark = "area" }) => name && values[step] != null && (mark !== "area" || values[step]))
        .map((one) => ({ ...one, text: (one.lows ? `${write(one.lows[step])} to ` : "") + write(one.values[step]) }))
        .reverse(),
  });
}

/** A maker of series charts for each unit, all on one axis. */
export function chartsByUnit(axis, { power, price }) {
  const maker = (unit, write) => (chart) => seriesChart({ axis, unit, write, ...chart });
  return { power: maker("MW", power), energy: maker("MWh", power), price: maker("per MWh", price) };
}

export function negated(values) {
  return values?.map((value) => (value == null ? null : -value));
}

function traces(series, edges) {
  const stairs = (values) => values.flatMap((value) => [value, value]);
  const x = edges.slice(1).flatMap((edge, step) => [edges[step], edge]);
  const between = (lows, highs, fillcolor) => ({
    x: [...x, ...[...x].reverse()],
    y: [...stairs(highs), ...stairs(lows).reverse()],
    mode: "none",
    fill: "toself",
    fillcolor,
  });
  const [above, below] = [edges.map(() => 0), edges.map(() => 0)];
  return series.map(({ values, colour: color, mark = "area", lows, initial, width = 2 }) => {
    if (mark === "band") return between(lows, values, color);
    if (mark === "level") {
      const fill = { fill: "tozeroy", fillcolor: `${color}22` };
      return { x: edges, y: [initial, ...values], mode: "lines", line: { color, width }, ...fill };
    }
    if (mark === "area") {
      const bases = values.map((value, step) => (value < 0 ? below : above)[step]);
      return between(bases, values.map((value, step) => ((value < 0 ? below : above)[step] += value)), color);
    }
    const line = mark === "dash" ? { color, width: 1.3, dash: "4px,3px" } : { color, width };
    return { x, y: stairs(values), mode: "lines", line };
  });
}
