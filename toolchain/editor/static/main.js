// Opens the file, checks it as it is typed, saves it, and wires the buttons.

import { byId, download, notify } from "./dom.js";
import { Draft } from "./draft.js";
import { chord, onPaste, onTableKey } from "./keyboard.js";
import { goToNextMessage, showMessages } from "./messages.js";
import { Refusal, ask } from "./server.js";
import { cancel, markStale, solve } from "./solving.js";
import { drawTables, goTo } from "./tables.js";

const PAUSE_MS = 250; // in the typing, before a check
const title = document.title;

let draft;
let timer;
let queue = Promise.resolve();

// One request about the file at a time, so that a check never takes a save for someone else's change.
const inTurn = (action) => (queue = queue.catch(() => {}).then(action));

async function open() {
  draft = new Draft(await ask("open"), changed);
  byId("conflict").hidden = true;
  drawTables(draft);
  changed();
}

function changed(cell) {
  if (cell) {
    drawTables(draft);
    showMessages();
    goTo(cell);
  }
  showState();
  checkSoon();
}

function showState() {
  byId("undo").disabled = !draft.canUndo;
  byId("redo").disabled = !draft.canRedo;
  Object.assign(byId("saved"), draft.isSaved ? { textContent: "Saved", className: "" } : { textContent: "Not saved", className: "unsaved" });
  document.title = (draft.isSaved ? "" : "• ") + title;
  markStale(draft);
}

function checkSoon() {
  clearTimeout(timer);
  document.body.ariaBusy = "true";
  const own = (timer = setTimeout(() => inTurn(() => own === timer && check(own)), PAUSE_MS));
}

async function check(own) {
  const { messages, changedOnDisk } = await ask("check", draft.request);
  const assist = byId("assist-panel").hidden ? "" : await assistText();
  if (own !== timer) return;
  showMessages(messages);
  byId("conflict").hidden = !changedOnDisk;
  byId("assist").textContent = assist;
  document.body.ariaBusy = "false";
}

async function assistText() {
  try {
    return (await ask("assist", draft.request)).text;
  } catch (failure) {
    if (failure instanceof Refusal) return "There is no ASSIST until the errors in the tables are mended.";
    throw failure;
  }
}

async function save() {
  const { content } = draft;
  const { version, changedOnDisk } = await ask("save", draft.request).catch((failure) => {
    throw new Error(`Not saved. ${failure.message}`);
  });
  byId("conflict").hidden = !changedOnDisk;
  notify(changedOnDisk ? "Not saved." : "");
  if (version) Object.assign(draft, { version, savedContent: content });
  showState();
}

function showTab(chosen) {
  for (const name of ["results", "assist"]) {
    byId(`${name}-tab`).ariaSelected = String(name === chosen);
    byId(`${name}-panel`).hidden = name !== chosen;
  }
  document.body.dataset.tab = chosen;
  checkSoon();
}

const BUTTONS = {
  undo: () => draft.undo(),
  redo: () => draft.redo(),
  save: () => inTurn(save),
  solve: () => {
    notify("");
    showTab("results");
    return solve(draft);
  },
  report: () => solve(draft, { report: true }),
  cancel,
  problems: goToNextMessage,
  download: async () => download(await ask("download", draft.request), byId("name").textContent),
  reload: () => (draft.isSaved || confirm("Discard your edits, and load the file as it is on disk?")) && (notify(""), inTurn(open)),
  dismiss: () => notify(""),
  "results-tab": () => showTab("results"),
  "assist-tab": () => showTab("assist"),
};
const KEYS = { "ctrl+z": "undo", "ctrl+y": "redo", "ctrl+shift+z": "redo", "ctrl+s": "save", f9: "solve", f8: "problems" };

function onKey(event) {
  const action = KEYS[chord(event)];
  if (event.key === "Escape" && !byId("keys").matches(":popover-open")) return cancel();
  if (!action) return onTableKey(draft, event);
  if (event.target.id === "requirement" && ["undo", "redo"].includes(action)) return;
  event.preventDefault();
  return BUTTONS[action]();
}

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  notify(event.reason.message);
});
byId("dismiss").onclick = BUTTONS.dismiss;

open().then(() => {
  for (const [id, action] of Object.entries(BUTTONS)) byId(id).onclick = () => void action();
  for (const id of ["requirement", "method"]) byId(id).oninput = () => markStale(draft);
  byId("requirement").onkeydown = (event) => void (event.key === "Enter" && BUTTONS.solve());
  addEventListener("keydown", onKey);
  addEventListener("paste", (event) => onPaste(draft, event));
  addEventListener("focus", checkSoon);
  addEventListener("beforeunload", (event) => draft.isSaved || event.preventDefault());
});
