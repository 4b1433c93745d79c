// A time axis in steps. Charts that share one zoom together.

import { duration } from "../lib/format.js";

const TICK_MINUTES = [1, 5, 15, 30, 60, 120, 180, 240, 360, 720, ...[1, 2, 7, 14, 28, 91].map((days) => 1440 * days)];
const TICK_PX = 62;

class Axis extends EventTarget {
  /** Step i runs from edges[i] to edges[i + 1]. */
  constructor(edges) {
    super();
    this.edges = edges;
    this.window = null;
  }

  get whole() {
    return [this.edges[0], this.edges.at(-1)];
  }

  get range() {
    return this.window ?? this.whole;
  }

  stepAt(x) {
    return Math.min(Math.max(this.edges.findLastIndex((edge) => edge <= x), 0), this.edges.length - 2);
  }

  show(from, to) {
    const [first, last] = this.whole;
    const width = Math.min(Math.max(this.snap(to - from), this.snap(1)), last - first);
    const start = Math.min(Math.max(this.snap(from), first), last - width);
    this.window = width < last - first ? [start, start + width] : null;
    this.dispatchEvent(new Event("change"));
  }

  zoom(factor, centre = (this.range[0] + this.range[1]) / 2) {
    const half = ((this.range[1] - this.range[0]) * factor) / 2;
    this.show(centre - half, centre + half);
  }

  pan(direction) {
    const [from, to] = this.range;
    const shift = direction * Math.max((to - from) / 2, 1);
    this.show(from + shift, to + shift);
  }

  snap(x) {
    return x;
  }
}

export class PeriodAxis extends Axis {
  constructor({ demand_mw, period_starts, period_minutes }) {
    super(Array.from({ length: demand_mw.length + 1 }, (_, edge) => edge));
    this.minutes = period_minutes;
    // Read as text, so that they stay on the case's clock and not the browser's.
    this.starts = period_starts.map((iso) => {
      const [, date, time] = iso.match(/^(?:(.*)T)?(\d\d:\d\d)/);
      return { date: date && new Date(`${date}T00:00Z`), time };
    });
  }

  snap(x) {
    return Math.round(x);
  }

  describe(period) {
    const start = this.starts[period];
    const when = start ? `${start.date ? `${day(start.date, "short")} ` : ""}${start.time} · period` : "Period";
    return `${when} ${period}`;
  }

  ticks(widthPx) {
    const [from, to] = this.range;
    const least = ((to - from) * TICK_PX) / widthPx;
    const steps = TICK_MINUTES.map((minutes) => minutes / this.minutes).filter(Number.isInteger);
    const step = least <= 1 ? 1 : (steps.find((step) => step >= least) ?? Math.ceil(least));
    const tickvals = this.edges.slice(from, to).filter((edge) => edge % step === 0);
    const isDaily = step * this.minutes >= 1440;
    const ticktext = tickvals.map((period) => {
      const { date, time } = this.starts[period] ?? {};
      return date && (isDaily || time === "00:00") ? day(date) : (time ?? `${period === tickvals[0] ? "Period " : ""}${period}`);
    });
    return { tickvals, ticktext };
  }
}

export class SecondsAxis extends Axis {
  describe(step) {
    return `After ${duration(this.edges[step])}`;
  }

  ticks(widthPx) {
    return { ticksuffix: " s", nticks: Math.max(2, Math.floor(widthPx / 90)), separatethousands: true };
  }
}

function day(date, weekday) {
  return date.toLocaleDateString("en-GB", { weekday, day: "numeric", month: "short", timeZone: "UTC" });
}
