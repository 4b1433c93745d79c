// Shows the view that the address names. Leaving a view aborts its signal, and with it all that it asked for.

import { h } from "./lib/dom.js";
import { errorNotice } from "./lib/notices.js";
import { compareView } from "./views/compare.js";
import { jobView } from "./views/job.js";
import { jobsView } from "./views/jobs.js";
import { submitView } from "./views/submit.js";

const ROUTES = [
  [/^$/, submitView, "#/"],
  [/^jobs$/, jobsView, "#/jobs"],
  [/^jobs\/(\w+)(?:\/(\w+))?$/, jobView, "#/jobs"],
  [/^compare(?:\/(\w+)(?:\/(\w+))?)?$/, compareView, "#/compare"],
];

const main = document.querySelector("main");
let visit;

async function show() {
  const isFirst = !visit;
  visit?.abort();
  const { signal } = (visit = new AbortController());
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  const [pattern, view, section] = ROUTES.find(([pattern]) => pattern.test(path)) ?? [];
  for (const link of document.querySelectorAll(".bar nav a")) {
    link.ariaCurrent = link.getAttribute("href") === section ? "page" : null;
  }
  const root = h("div");
  main.replaceChildren(root);
  scrollTo(0, 0);
  if (!isFirst) main.focus({ preventScroll: true });
  try {
    if (!view) throw new Error("There is no such page.");
    await view(root, { signal, query: new URLSearchParams(query), params: path.match(pattern).slice(1) });
  } catch (error) {
    if (!signal.aborted) root.replaceChildren(errorNotice(error), h("a", { href: "#/jobs" }, "All jobs"));
  }
}

// A file that misses its target would otherwise replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
addEventListener("hashchange", show);
show();
