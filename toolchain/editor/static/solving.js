// Starts a solution or a report, follows its progress, and knows whether what is shown still holds.

import { byId, download } from "./dom.js";
import { resultNodes } from "./results.js";
import { ask } from "./server.js";

let running = null; // the promise of the job's number
let answered = null; // the question that the results shown belong to

const settings = () => ({ method: byId("method").value, requirement: byId("requirement").value.trim() });
const question = (draft) => JSON.stringify([draft.content, settings()]);

export function markStale(draft) {
  const isStale = answered !== null && answered !== question(draft);
  byId("stale").hidden = !isStale;
  byId("results").classList.toggle("stale", isStale);
}

export async function cancel() {
  await running?.then((job) => ask("cancel", { job }), () => {});
}

export async function solve(draft, { report = false } = {}) {
  if (running) return;
  const asked = question(draft);
  running = ask("solve", { ...draft.request, ...settings(), report }).then(({ job }) => job);
  showRunning(true);
  try {
    const outcome = await follow(await running);
    byId("remark").textContent = { cancelled: "Cancelled.", failed: "This could not be solved." }[outcome.state] ?? "";
    if (outcome.state === "cancelled") return;
    answered = asked;
    byId("results").replaceChildren(...resultNodes(outcome.results, outcome.messages));
    if (outcome.report) download(new Blob([outcome.report], { type: "text/html" }), `${byId("name").textContent.replace(/\.\w+$/, "")}.html`);
  } finally {
    running = null;
    showRunning(false);
    markStale(draft);
  }
}

async function follow(job) {
  const start = performance.now();
  for (;;) {
    const outcome = await ask("progress", { job }); // the server holds this back for a moment
    if (outcome.state !== "running") return outcome;
    byId("progress").textContent = `${Math.floor((performance.now() - start) / 1000)} s · ${outcome.progress}`;
  }
}

function showRunning(isRunning) {
  byId("running").hidden = !isRunning;
  byId("remark").hidden = byId("solve").disabled = isRunning;
  byId("report").hidden = isRunning || !byId("listing");
  byId("progress").textContent = "starting";
  if (isRunning) byId("running").scrollIntoView({ block: "nearest" });
  else document.querySelector("aside").scrollIntoView({ block: "nearest" });
}
