// What every view says of a job, and following one until it ends.

import { get, pause } from "./api.js";
import { h } from "./dom.js";
import { sentence, words } from "./format.js";

const POLL_MS = 600;

export function hasEnded(job) {
  return !["queued", "running"].includes(job.state);
}

export function hasSchedule(job) {
  return ["optimal", "feasible"].includes(job.result_status);
}

export function jobName(job) {
  return job.name || `Job ${job.id.slice(-6)}`;
}

export function statePill(job) {
  let state = job.state === "finished" ? job.result_status : job.state;
  if (state === "cancelled" && hasSchedule(job)) state = "stopped";
  const place = job.queue_position ? `, no. ${job.queue_position}` : "";
  return h(`span.pill.${state}`, sentence(words(state)), place);
}

export function labelLinks(job) {
  return job.labels.map((label) => h("a.label", { href: `#/jobs?${new URLSearchParams({ label })}` }, label));
}

/** The job once it has ended. Polled, because an event stream could not carry the key. */
export async function follow(id, signal, onUnfinished) {
  for (let job = await get(`jobs/${id}`, signal); ; ) {
    if (hasEnded(job)) return job;
    await onUnfinished(job);
    await pause(POLL_MS / 3, signal);
    job = await get(`jobs/${id}`, signal, { wait: document.hidden ? 20 : POLL_MS / 1000 });
  }
}
