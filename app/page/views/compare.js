// Choosing two jobs, waiting for them, and showing how they differ.

import { differences } from "../compare/differences.js";
import { verdict } from "../compare/verdict.js";
import { get } from "../lib/api.js";
import { button, field, fill, h, refill, setTitle } from "../lib/dom.js";
import { moment, percent, words } from "../lib/format.js";
import { follow, hasEnded, hasSchedule, jobName, statePill } from "../lib/job.js";
import { notice } from "../lib/notices.js";

const MOST_OFFERED = 200;

export async function compareView(root, { signal, query, params: ids }) {
  setTitle("Compare");
  const content = h("div");
  fill(root, h("h1", "Compare two jobs"), await choices(ids, signal), content);
  if (!ids[1]) {
    const hint = "To learn what a plant is worth, compare a run without it to one with it. A result has a button for that beside each plant and unit.";
    return fill(content, h("p.empty", hint));
  }
  const jobs = [];
  for (const id of ids) jobs.push(await follow(id, signal, (job) => refill(content, waiting(job))));
  const lacking = jobs.find((job) => !hasSchedule(job));
  if (lacking) {
    const why = lacking.result_status === "infeasible" ? "has no feasible schedule" : `ended without a schedule (${words(lacking.result_status ?? lacking.state)})`;
    return fill(content, notice("alarm", `${jobName(lacking)} ${why}`, h("p", "So there is no difference to state. ", link(lacking, "See why"))));
  }
  fill(content, h("p.note.busy", "Comparing…"));
  const path = `jobs/${ids[0]}/comparison/${ids[1]}`;
  const [comparison, { rows }, ...overviews] = await Promise.all([
    get(path, signal),
    get(`${path}/members`, signal, { limit: 6 }),
    ...ids.map((id) => get(`jobs/${id}/overview`, signal)),
  ]);
  const pair = { path, signal, jobs, overviews, comparison, unmatched: rows.filter((row) => row.about.only_in) };
  fill(content, verdict(pair, query.has("worth")), comparison.same_periods && differences(pair));
}

async function choices(ids, signal) {
  const { jobs } = await get("jobs", signal, { limit: MOST_OFFERED });
  for (const id of ids) if (id && !jobs.some((job) => job.id === id)) jobs.push(await get(`jobs/${id}`, signal));
  const offered = jobs.filter((job) => ids.includes(job.id) || !hasEnded(job) || hasSchedule(job));
  const option = (job, chosen) =>
    h("option", { value: job.id, selected: job.id === chosen }, [jobName(job), ...job.labels, moment(job.created_at)].join(" · "));
  const selects = ids.map((chosen) =>
    h("select", { required: true }, h("option", { value: "" }, "Choose a job"), offered.map((job) => option(job, chosen))),
  );
  const go = (order) => form.reportValidity() && (location.hash = `#/compare/${order.map(({ value }) => value).join("/")}`);
  const form = h(
    "form.card.choices",
    { onsubmit: (event) => (event.preventDefault(), go(selects)) },
    field("Job A", selects[0]),
    field("Job B", selects[1]),
    h("div.row", h(ids[1] ? "button" : "button.primary", "Compare"), button("Swap", () => go([selects[1], selects[0]]))),
  );
  return form;
}

function waiting(job) {
  const gap = job.progress?.gap != null && `Its gap is ${percent(job.progress.gap)}. `;
  return notice("calm", `Waiting for ${jobName(job)}`, h("p", statePill(job), " ", gap, link(job, "Watch or stop it")));
}

function link(job, text) {
  return h("a", { href: `#/jobs/${job.id}` }, text);
}
