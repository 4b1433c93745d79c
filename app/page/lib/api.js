// Calls to the public API. They wait out a restart, and ask for a key when the service wants one.

import { authorization, currentKey, replaceKey } from "./key.js";

const AWAY = [502, 503, 504];
const LONGEST_PAUSE_MS = 3000;
// A request that keeps failing while the service is well will not get through by being repeated.
const MOST_FAILURES_WHILE_WELL = 3;

const banner = document.getElementById("outage");
const waiting = new Set();

export class ApiError extends Error {
  constructor(message, status, faults = []) {
    super(message);
    Object.assign(this, { status, faults });
  }
}

export async function get(path, signal, query) {
  return (await request("GET", path, { signal, query })).json();
}

/** Repeats carry the same idempotency key, so a case is never queued twice. */
export async function submitJob(body, query, signal) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  return (await request("POST", "jobs", { body, query, signal, headers: { "Idempotency-Key": key } })).json();
}

/** Through the page, because a plain link could not carry the key. */
export async function download(path, filename, signal, query) {
  const content = await (await request("GET", path, { signal, query })).blob();
  // Untyped, so that the browser never shows it as a page of this origin.
  const href = URL.createObjectURL(content.slice(0, content.size, "application/octet-stream"));
  Object.assign(document.createElement("a"), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export async function request(method, path, { query = {}, headers = {}, body, signal }) {
  const [url, ticket] = [`v1/${path}${queryString(query)}`, {}];
  try {
    for (let pauseMs = 300, failures = 0; ; ) {
      const key = currentKey();
      const all = key ? { ...headers, Authorization: authorization(key) } : headers;
      const reply = await whole(url, { method, headers: all, body, signal, cache: "no-store" });
      signal.throwIfAborted();
      if (reply?.ok) return reply;
      if (reply?.status === 401) {
        await replaceKey(key);
        continue;
      }
      const error = reply ? await refusal(reply) : new ApiError("The request did not get through.");
      if (reply && (!AWAY.includes(reply.status) || Number(reply.headers.get("Retry-After")) > 5)) throw error;
      failures = (await isWell(reply, signal)) ? failures + 1 : 0;
      if (failures >= MOST_FAILURES_WHILE_WELL) throw error;
      showOutage(ticket, true);
      await pause(pauseMs, signal);
      pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
    }
  } finally {
    showOutage(ticket, false);
  }
}

export function pause(ms, signal) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = () => reject(signal.reason);
    signal.addEventListener("abort", abort, { once: true });
    setTimeout(() => resolve(signal.removeEventListener("abort", abort)), ms);
  });
}

/** Returns a function that gives a new signal and aborts the one before: only the latest request counts. */
export function latestOnly(outer) {
  let controller;
  outer.addEventListener("abort", () => controller?.abort());
  return () => {
    controller?.abort();
    controller = new AbortController();
    if (outer.aborted) controller.abort();
    return controller.signal;
  };
}

/** Null if the connection fails, even halfway through the body. */
async function whole(url, options) {
  try {
    const reply = await fetch(url, options);
    return reply.status === 204 ? reply : new Response(await reply.blob(), reply);
  } catch {
    return null;
  }
}

/** After a 503, the list of jobs tells whether the store is what is missing. */
async function isWell(reply, signal) {
  const key = currentKey();
  const headers = key ? { Authorization: authorization(key) } : {};
  return (await whole(reply ? "v1/jobs?limit=1" : "healthz", { signal, headers, cache: "no-store" }))?.ok;
}

async function refusal(reply) {
  const problem = await reply.json().catch(() => ({}));
  return new ApiError(problem?.detail ?? `The service answered ${reply.status}.`, reply.status, problem?.errors);
}

function queryString(query) {
  const pairs = Object.entries(query).flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
  const given = pairs.filter(([, value]) => value != null && value !== "" && value !== false);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

function showOutage(ticket, isWaiting) {
  if (isWaiting) waiting.add(ticket);
  else waiting.delete(ticket);
  const text = waiting.size ? "The service is not answering. This page will carry on when it is back." : "";
  if (banner.textContent !== text) banner.textContent = text;
}
