// Numbers, times and words as the page writes them. A missing value gives an empty text.

const KINDS = {
  thermal: ["thermal unit", "thermal units"],
  psh_plant: ["PSH plant", "PSH plants"],
  renewable: ["renewable unit", "renewable units"],
  battery: ["battery", "batteries"],
  demand_bid: ["demand bid", "demand bids"],
  reserve: ["reserve product", "reserve products"],
  bus: ["bus", "buses"],
};
const formats = new Map();

export function number(value, decimals = 0, { least = decimals, signed = false } = {}) {
  if (value == null) return "";
  const key = `${least} ${decimals}`;
  if (!formats.has(key)) {
    formats.set(key, new Intl.NumberFormat("en", { minimumFractionDigits: least, maximumFractionDigits: decimals }));
  }
  const text = formats.get(key).format(Math.abs(value));
  return (!/[1-9]/.test(text) ? "" : value < 0 ? "−" : signed ? "+" : "") + text;
}

/** For a figure whose size is not known beforehand. */
export function significant(value, digits = 6) {
  const decimals = value ? digits - 1 - Math.floor(Math.log10(Math.abs(value))) : 0;
  return number(value, Math.min(Math.max(decimals, 0), 15), { least: 0 });
}

/** A cost whose case is not at hand to say how many decimals suit it. */
export function sum(value) {
  return significant(value, 5);
}

export function horizon(periods, minutes) {
  return `${counted(periods, "period")} of ${number(minutes, 2, { least: 0 })} minutes`;
}

export function percent(share, decimals = 3) {
  return share == null ? "" : `${number(100 * share, decimals)}%`;
}

/** Writers of power, price and money, with the decimals that an overview asks for. */
export function writers({ decimals, total_cost }) {
  const money = Math.abs(total_cost) >= 1e4 && decimals.money <= 2 ? 0 : decimals.money;
  const places = Object.entries({ ...decimals, money });
  return Object.fromEntries(places.map(([name, count]) => [name, (value, how) => number(value, count, how)]));
}

export function duration(seconds) {
  if (seconds == null) return "";
  if (seconds < 120) return `${number(seconds, seconds < 10 ? 1 : 0, { least: 0 })} s`;
  const [large, small, names] =
    seconds < 7200 ? [60, 1, ["min", "s"]] : [3600, 60, ["h", "min"]];
  const whole = Math.round(seconds / small) * small;
  const rest = (whole % large) / small;
  return `${number(Math.floor(whole / large))} ${names[0]}${rest ? ` ${rest} ${names[1]}` : ""}`;
}

export function moment(iso) {
  const date = new Date(iso);
  const now = new Date();
  const year = date.getFullYear() === now.getFullYear() ? undefined : "numeric";
  const day = date.toDateString() === now.toDateString() ? {} : { day: "numeric", month: "short", year };
  return date.toLocaleString("en-GB", { ...day, hour: "2-digit", minute: "2-digit", second: "2-digit" });
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function words(name) {
  return name.replaceAll("_", " ").replace(/\bpsh\b/, "PSH");
}

export function noun(kind, count = 1) {
  return (KINDS[kind] ?? [words(kind), `${words(kind)}s`])[count === 1 ? 0 : 1];
}

export function counted(count, kind) {
  return `${number(count)} ${noun(kind, count)}`;
}
