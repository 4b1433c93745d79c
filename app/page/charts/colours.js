// Blue against orange, and dark against light: nothing here rests on telling red from green.

export const INK = "#1c2733";
export const MUTED = "#5d6b7a";
export const GRID = "#e8ecf0";
export const OFF = "#eef1f4";
export const BLUE = "#1668b8";
export const SKY = "#8fd0ea";
export const ORANGE = "#d9822b";
export const TEAL = "#4fb3a5";
export const PURPLE = "#6f42b5";
export const GREY = "#aab5c1";
export const MISSED = "#5a1048";

export const WARM = ["#fdebc8", "#f0b24f", "#c9702a", "#6e3a14"];
export const COOL = ["#eef5fb", "#9cc7e8", "#2f7fc4", "#123a66"];

// By the field of the result: what it gives, and what it takes.
const FLOWS = {
  thermal_units: [ORANGE],
  renewable_units: [TEAL],
  psh_plants: [BLUE, SKY],
  batteries: [PURPLE, "#c9b3ec"],
  demand_bids: [null, "#e0a3c4"],
  markets: ["#56657a", "#bcc7d6"],
  shortfall_mw: [MISSED],
  surplus_mw: [null, "#8d99a6"],
};

export function flowColour({ field, takes }) {
  return FLOWS[field]?.[Number(takes)] ?? GREY;
}

/** The colour at a share of the way along a ramp, in few enough steps for a heat map's palette. */
export function shade(ramp, share) {
  const at = (Math.round(Math.min(Math.max(share || 0, 0), 1) * 36) / 36) * (ramp.length - 1);
  const index = Math.min(Math.floor(at), ramp.length - 2);
  const channel = (colour, start) => parseInt(colour.slice(start, start + 2), 16);
  const mixed = [1, 3, 5].map((start) => {
    const [from, to] = [channel(ramp[index], start), channel(ramp[index + 1], start)];
    return Math.round(from + (to - from) * (at - index));
  });
  return `rgb(${mixed})`;
}
