// One part of a result, a page at a time: searched and sorted by the service, so its size does not matter.

import { get, latestOnly } from "./api.js";
import { button, fill, h } from "./dom.js";
import { noun, number, sentence } from "./format.js";
import { errorNotice } from "./notices.js";

const TYPING_MS = 150;

/**
 * `columns` are [title, sort key or null, row => text]; one that stays empty is not shown.
 * `above(rows)` draws the page's rows, and `detail(row)` the chosen one.
 */
export function explorer({ title, note, path, signal, seek, kinds = [], sort, limit = 15, columns, above, detail }) {
  const query = { search: "", kind: kinds, sort, offset: 0, limit };
  const [plots, holder, chosen] = [h("div"), h("div.scroll"), h("div.detail")];
  const place = h("span.note", { role: "status" });
  const previous = button("Previous", () => turn(-1));
  const next = button("Next", () => turn(1));
  const search = h("input", { type: "search", placeholder: seek, "aria-label": seek, maxlength: 500 });
  const tools = h("div.tools", { hidden: true }, search, kinds.length > 1 && kindChoice(), h("span.pager", place, previous, next));
  const newSignal = latestOnly(signal);
  const filled = new Set();
  let total = 0;
  let typing;

  function kindChoice() {
    const options = kinds.map((kind) => h("option", { value: kind }, sentence(noun(kind, 2))));
    const onchange = ({ target }) => load({ kind: target.value || kinds, offset: 0 });
    return h("select", { "aria-label": "Kind", onchange }, h("option", { value: "" }, "Every kind"), options);
  }

  function turn(step) {
    const offset = query.offset + step * limit;
    if (offset >= 0 && offset < total) load({ offset });
  }

  async function load(changes) {
    const own = newSignal();
    try {
      show(await get(path, own, Object.assign(query, changes)));
    } catch (error) {
      if (!own.aborted) fill(holder, errorNotice(error, "The request"));
    }
  }

  function show({ rows, total: count }) {
    total = count;
    const span = `${number(query.offset + 1)}–${number(query.offset + rows.length)} of ${number(total)}`;
    fill(place, total ? span : "");
    tools.hidden &&= total <= 1;
    previous.hidden = next.hidden = total <= limit;
    previous.ariaDisabled = query.offset === 0;
    next.ariaDisabled = query.offset + limit >= total;
    fill(plots, rows.length > 0 && above?.(rows));
    const focused = holder.contains(document.activeElement) && document.activeElement.dataset.sort;
    fill(holder, rows.length ? columns && table(rows) : h("p.empty", "Nothing matches."));
    if (focused) holder.querySelector(`[data-sort="${focused}"]`)?.focus();
    choose(rows[0], holder.querySelector("tbody tr"));
  }

  function table(rows) {
    for (const column of columns) if (rows.some((row) => column[2](row))) filled.add(column);
    const shown = columns.filter((column) => filled.has(column));
    const head = h("tr", heading("Id", "id"), shown.map(([name, key]) => heading(name, key)));
    return h("table.rows", h("thead", head), h("tbody", rows.map((row) => tableRow(row, shown))));
  }

  function heading(name, key) {
    const order = key && { [key]: "ascending", [`-${key}`]: "descending" }[query.sort];
    const first = key === "id" ? key : `-${key}`;
    const sort = query.sort === first ? (key === "id" ? "-id" : key) : first;
    const content = key ? button(name, () => load({ sort, offset: 0 }), { "data-sort": key }) : name;
    return h(key && key !== "id" ? "th.number" : "th", { scope: "col", "aria-sort": order }, content);
  }

  function tableRow(row, shown) {
    const name = h("th", { scope: "row" }, detail ? h("button.link", { type: "button" }, row.id) : row.id);
    const line = h("tr", name, shown.map(([, key, text]) => h(key ? "td.number" : "td", text(row))));
    if (detail) {
      line.classList.add("choosable");
      line.addEventListener("click", () => choose(row, line).scrollIntoView({ block: "nearest" }));
    }
    return line;
  }

  function choose(row, line) {
    for (const other of holder.querySelectorAll("tr.choosable")) other.ariaCurrent = other === line || null;
    return fill(chosen, row && detail?.(row));
  }

  search.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => load({ search: search.value, offset: 0 }), TYPING_MS);
  });
  load();
  return h("section.card", h("div.heading", h("h2", title), tools), note && h("p.note", note), plots, holder, chosen);
}

export function partExplorer({ job, signal }, part, options) {
  return explorer({ path: `jobs/${job.id}/parts/${part}`, signal, ...options });
}

/** A column for one of a row's figures. */
export function figure(title, key, write) {
  return [title, key, (row) => write(row.figures[key])];
}

export function about(title, key) {
  return [title, null, (row) => row.about[key]];
}

export const KIND = ["Kind", null, (row) => sentence(noun(row.kind)).replace(" unit", "")];
