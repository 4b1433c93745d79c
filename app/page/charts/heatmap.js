// Named rows over time, with a colour in each cell.

import { printable } from "../lib/dom.js";
import { frame } from "./frame.js";
import { asPlotlyText } from "./plotly.js";

const ROW_PX = 19;
const MOST_HEIGHT_PX = 570;
const LETTER_PX = 6.4;

/** Each row is {name, colour(step), text(step)}. */
export function heatmap({ rows, ...chart }) {
  const { axis } = chart;
  const heightPx = Math.min(rows.length * ROW_PX, MOST_HEIGHT_PX);
  const colours = rows.map((row) => axis.edges.slice(1).map((_, step) => row.colour(step)));
  const palette = [...new Set(colours.flat())];
  if (palette.length === 1) palette.push(palette[0]);
  const named = [...rows.keys()].filter((index) => index % Math.ceil((rows.length * 14) / heightPx) === 0);
  const cells = {
    type: "heatmap",
    x: axis.edges,
    y: [...rows.keys(), rows.length],
    z: colours.map((own) => own.map((colour) => palette.indexOf(colour))),
    zmin: 0,
    zmax: palette.length - 1,
    colorscale: palette.map((colour, index) => [index / (palette.length - 1), colour]),
    showscale: false,
    ygap: heightPx / rows.length > 8 ? 2 : 0,
  };
  return frame({
    ...chart,
    heightPx,
    rows: rows.length,
    draw: (leftPx) => ({
      traces: [{ ...cells, xgap: axis.range[1] - axis.range[0] <= 50 ? 1 : 0 }],
      yaxis: {
        range: [rows.length, 0],
        tickvals: named.map((index) => index + 0.5),
        ticktext: named.map((index) => asPlotlyText(shortened(rows[index].name, leftPx))),
        tickfont: { size: 11 },
        ticks: "",
        showgrid: false,
        zeroline: false,
      },
    }),
    read: (step, row) => [{ name: rows[row].name, colour: colours[row][step], text: rows[row].text(step) }],
  });
}

/** Names tend to differ at their ends, so the middle goes. */
function shortened(name, roomPx) {
  const [letters, most] = [[...printable(name)], Math.floor((roomPx - 4) / LETTER_PX)];
  if (letters.length <= most) return letters.join("");
  const tail = Math.floor(most / 2);
  return [...letters.slice(0, most - tail - 1), "…", ...letters.slice(-tail)].join("");
}
