// One job: its progress while it runs, and then its result.

import { historyCharts } from "../charts/history.js";
import { download, get, request } from "../lib/api.js";
import { figures, fill, h, refill, setTitle } from "../lib/dom.js";
import { duration, moment, percent, sentence, sum, words } from "../lib/format.js";
import { follow, hasEnded, hasSchedule, jobName, labelLinks, statePill } from "../lib/job.js";
import { action, notice } from "../lib/notices.js";
import { resultView } from "../result/result.js";

const DOWNLOADS = [
  ["Workbook", "result.xlsx", "xlsx"],
  ["CSV", "result.csv", "csv"],
  ["JSON", "result", "json"],
  ["Report", "report", "html"],
];

const PHASES = {
  build: "Building the model",
  linopy: "Building the model",
  bound: "Raising the bound",
  search: "Searching for schedules",
  proof: "Proving the gap",
  pricing: "Working out the prices",
  verify: "Verifying the schedule",
  diagnosis: "Finding out why there is no schedule",
};

export async function jobView(root, { signal, params: [id, tab] }) {
  const [name, state, tools, trouble, content] = [h("h1"), h("p.state"), h("div.row"), h("div"), h("div")];
  fill(root, h("header.title", h("div", name, state), tools), trouble, content);

  function showHead(job) {
    setTitle(`${hasEnded(job) ? "" : `${sentence(job.state)}: `}${jobName(job)}`);
    refill(name, jobName(job));
    refill(state, statePill(job), labelLinks(job), h("span.note", `Submitted ${moment(job.created_at)}`));
  }

  let showProgress;
  const job = await follow(id, signal, (job) => {
    showHead(job);
    showProgress ??= progressView(content, tools, trouble, id, signal);
    return showProgress(job);
  });
  showHead(job);
  const hadFocus = tools.contains(document.activeElement);
  fill(tools, endedTools(job, trouble, signal));
  if (hadFocus) root.parentElement.focus();
  const failure = job.error && notice("alarm", "The job failed", h("p", job.error.message));
  if (!job.result_status) {
    return fill(content, failure || notice("calm", "The job was cancelled before it had a schedule"));
  }
  fill(content, failure, h("p.note.busy", "Loading the result…"));
  const overview = await get(`jobs/${id}/overview`, signal);
  fill(content, failure, resultView(job, overview, tab, signal));
}

function progressView(content, tools, trouble, id, signal) {
  const [cards, remark, time] = [h("div"), h("p.note"), h("progress", { "aria-label": "Time used" })];
  const [charts, showHistory] = historyCharts();
  let isStopping = false;
  const stop = action("Cancel", trouble, async () => {
    await request("POST", `jobs/${id}/cancel`, { signal });
    isStopping = true;
    fill(stop, "Stopping…");
  });
  fill(tools, stop);
  fill(content, cards, time, remark, charts);
  return async (job) => {
    const { phase = "starting", elapsed_s = 0, best_cost, lower_bound, gap } = job.progress ?? {};
    const isRunning = job.state === "running";
    if (!isStopping) refill(stop, hasSchedule(job) ? "Stop and keep the best schedule" : "Cancel");
    stop.classList.toggle("primary", hasSchedule(job));
    refill(
      cards,
      isRunning &&
        figures([
          ["Best cost", sum(best_cost) || "None yet"],
          ["Lower bound", sum(lower_bound) || "None yet"],
          ["Gap", percent(gap) || "–"],
          ["Time", [duration(elapsed_s), h("small", ` of ${duration(job.time_limit_s)}`)]],
        ]),
    );
    Object.assign(time, { hidden: !isRunning, max: job.time_limit_s, value: elapsed_s });
    const again = job.attempts > Number(isRunning) ? " It was interrupted, and goes on from any schedule it had saved." : "";
    refill(remark, isRunning ? `${PHASES[phase] ?? sentence(words(phase))}.` : await queueRemark(signal), again);
    showHistory(isRunning ? (await get(`jobs/${id}/history`, signal)).points : []);
  };
}

async function queueRemark(signal) {
  const reply = await fetch("readyz", { signal }).catch(() => null);
  return reply?.status === 503 ? "No worker is present yet. The job starts when one is." : "Waiting for a free worker.";
}

function endedTools(job, trouble, signal) {
  const stem = jobName(job).replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 60) || job.id;
  const saver = ([label, path, ending]) =>
    action(label, trouble, () => download(`jobs/${job.id}/${path}`, `${stem}-result.${ending}`, signal));
  const erase = async () => {
    if (!confirm("Erase this job, with its case and its result?")) return;
    await request("DELETE", `jobs/${job.id}`, { signal });
    location.hash = "#/jobs";
  };
  return [
    job.result_status && h("span.group", { role: "group", "aria-label": "Download" }, DOWNLOADS.map(saver)),
    hasSchedule(job) && h("a.button", { href: `#/compare/${job.id}` }, "Compare"),
    action("Erase", trouble, erase),
  ];
}
