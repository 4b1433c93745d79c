// "What is it worth?": solve the case again without one member, and compare the two.

import { get, submitJob } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { jobName } from "../lib/job.js";
import { action } from "../lib/notices.js";

const LONGEST_NAME = 1000;
const FIELDS = {
  thermal: "thermal_units",
  psh_plant: "psh_plants",
  renewable: "renewable_units",
  battery: "batteries",
  demand_bid: "demand_bids",
};

export function worthButton({ job, signal }, { id, kind }) {
  if (!FIELDS[kind]) return null;
  const trouble = h("div.whole");
  async function run() {
    const rest = without(await get(`jobs/${job.id}/case`, signal), FIELDS[kind], id);
    // The difference comes first, as a list of jobs cuts a long name short.
    const name = [...`Without ${id}: ${jobName(job)}`].slice(0, LONGEST_NAME).join("");
    const body = JSON.stringify({ ...rest, name });
    const other = await submitJob(body, { label: job.labels }, signal).catch((error) => {
      if (!error.faults?.length) throw error;
      const why = error.faults.slice(0, 3).map(({ pointer, message }) => `${pointer} ${message}`).join("; ");
      throw new Error(`The case does not stand without ${id}, so take it out in your own file. ${why}`);
    });
    location.hash = `#/compare/${other.id}/${job.id}?worth`;
  }
  return [action("What is it worth?", trouble, run, { title: "Solves the case again without it, and compares the two" }), trouble];
}

/** Constraints and cascades that name it are left for the service to refuse: only the user can restate them. */
function without(document, field, id) {
  document[field] = document[field].filter((member) => member.id !== id);
  const hasNamesake = Object.values(FIELDS).some((other) => document[other]?.some((member) => member.id === id));
  for (const product of hasNamesake ? [] : (document.reserves ?? [])) {
    product.eligible &&= product.eligible.filter((other) => other !== id);
    product.offers &&= product.offers.filter((offer) => offer.id !== id);
  }
  return document;
}
