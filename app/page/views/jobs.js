// The list of jobs, kept up to date.

import { get, latestOnly, pause } from "../lib/api.js";
import { button, field, fill, h, refill, setTitle } from "../lib/dom.js";
import { duration, moment, percent, sentence, sum } from "../lib/format.js";
import { hasEnded, hasSchedule, jobName, labelLinks, statePill } from "../lib/job.js";
import { errorNotice } from "../lib/notices.js";

const STATES = ["queued", "running", "finished", "failed", "cancelled"];
const PER_PAGE = 25;
const REFRESH_MS = 1000;
const CELLS = [
  ["State", "", statePill],
  ["Cost", ".number.spare", (job) => sum(job.progress?.best_cost)],
  ["Gap", ".number.spare", (job) => percent(job.progress?.gap)],
  ["Time", ".number.spare", (job) => duration(job.progress?.elapsed_s)],
  ["Submitted", ".number.spare", (job) => moment(job.created_at)],
];

export function jobsView(root, { signal, query }) {
  setTitle("Jobs");
  const options = STATES.map((name) => h("option", { value: name, selected: name === query.get("state") }, sentence(name)));
  const state = h("select", { onchange: filter }, h("option", { value: "" }, "Any"), options);
  const label = h("input", { type: "search", list: "labels", maxlength: 200, value: query.get("label"), oninput: filter });
  const [known, body, message] = [h("datalist", { id: "labels" }), h("tbody"), h("div")];
  const [rows, labels, ticked, newSignal] = [new Map(), new Set(), new Set(), latestOnly(signal)];
  let [cursors, nextCursor] = [[], null];
  const newer = button("Newer", () => watch(cursors.slice(0, -1)), { hidden: true });
  const older = button("Older", () => watch([...cursors, nextCursor]), { hidden: true });
  // Ids sort by age, so the earlier job is the first.
  const compare = button("", () => ticked.size === 2 && (location.hash = `#/compare/${[...ticked].sort().join("/")}`));

  function filter() {
    const given = Object.entries({ state: state.value, label: label.value }).filter(([, value]) => value);
    history.replaceState(null, "", `#/jobs${given.length ? `?${new URLSearchParams(given)}` : ""}`);
    watch([]);
  }

  async function watch(pages) {
    const own = newSignal();
    cursors = pages;
    while (!own.aborted) {
      try {
        show(await get("jobs", own, { state: state.value, label: label.value, limit: PER_PAGE, cursor: cursors.at(-1) }));
      } catch (error) {
        if (!own.aborted) refill(message, errorNotice(error, "The filter"));
      }
      await pause(document.hidden ? 5 * REFRESH_MS : REFRESH_MS, own).catch(() => {});
    }
  }

  /** Rows that stay are left in place, and with them the keyboard's focus. */
  function show({ jobs, next_cursor }) {
    for (const [id, row] of rows) if (!jobs.some((job) => job.id === id)) (row.remove(), rows.delete(id));
    jobs.forEach((job, index) => {
      if (!rows.has(job.id)) rows.set(job.id, body.insertBefore(newRow(job), body.children[index] ?? null));
      const row = rows.get(job.id);
      row.querySelector("input").disabled = hasEnded(job) && !hasSchedule(job);
      CELLS.forEach(([, , content], cell) => refill(row.cells[cell + 2], content(job)));
      for (const text of job.labels) labels.add(text);
    });
    refill(known, [...labels].map((value) => h("option", { value })));
    const none = state.value || label.value ? "No job matches." : ["No jobs yet. ", h("a", { href: "#/" }, "Submit a case"), "."];
    const hasProfit = jobs.some((job) => job.progress?.best_cost < 0);
    refill(message, !jobs.length && h("p.empty", none), hasProfit && h("p.note.spare", "A cost below zero is a profit."));
    [nextCursor, table.hidden, older.hidden, newer.hidden] = [next_cursor, !jobs.length, !next_cursor, !cursors.length];
  }

  function newRow(job) {
    const onchange = ({ target }) => (target.checked ? ticked.add(job.id) : ticked.delete(job.id), showTicks());
    const tick = h("input", { type: "checkbox", checked: ticked.has(job.id), "aria-label": `Compare ${jobName(job)}`, onchange });
    const name = h("th", { scope: "row" }, h("a", { href: `#/jobs/${job.id}` }, jobName(job)), " ", labelLinks(job));
    return h("tr", h("td.tick", tick), name, CELLS.map(([, classes]) => h(`td${classes}`)));
  }

  function showTicks() {
    fill(compare, ticked.size === 2 ? "Compare these two" : "Tick two to compare");
    compare.ariaDisabled = ticked.size !== 2;
    compare.classList.toggle("primary", ticked.size === 2);
  }

  const head = h("tr", h("td"), h("th", "Case"), CELLS.map(([name, classes]) => h(`th${classes}`, name)));
  const table = h("table.jobs", { hidden: true }, h("thead", head), body);
  const tools = h("div.filters", field("State", state), field("Label", label), known, compare);
  fill(root, h("h1", "Jobs"), h("section.card", tools, h("div.scroll", table), message, h("div.row", newer, older)));
  showTicks();
  watch([]);
}
