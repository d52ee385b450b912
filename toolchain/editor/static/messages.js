// Errors and warnings: marked on their cells, and spelled out below their tables.

import { byId, counted, element } from "./dom.js";
import { fieldAt, goTo } from "./tables.js";

let shown = [];
let visited = -1;

export function messageItem({ severity, text, where, details, hint, target }) {
  const place = target ? element("button", { className: "place", onclick: () => goTo(target) }, where) : where;
  return element("li", { className: severity },
    element("strong", {}, severity), " ", place, place && ": ", text,
    [...details, hint].filter(Boolean).map((line) => element("small", {}, line)));
}

export function showMessages(messages = shown) {
  shown = messages;
  for (const list of document.querySelectorAll("main .messages")) list.replaceChildren();
  for (const field of document.querySelectorAll(".field[data-severity]")) mark(field, null);
  for (const message of messages) {
    const { target } = message;
    (target ? byId(target.table).querySelector(".messages") : byId("general")).append(messageItem(message));
    const field = target && fieldAt(target);
    if (field && !field.dataset.severity) mark(field, message);
  }
  const count = (severity) => messages.filter((message) => message.severity === severity).length;
  const words = ["error", "warning"].filter(count).map((severity) => counted(count(severity), severity));
  Object.assign(byId("problems"), { hidden: !words.length, textContent: words.join(", "), className: count("error") ? "error" : "warning" });
}

function mark(field, message) {
  if (message) field.dataset.severity = message.severity;
  else delete field.dataset.severity;
  field.title = message?.text ?? "";
  field.ariaInvalid = message?.severity === "error" ? "true" : null;
}

export function goToNextMessage() {
  if (!shown.length) return;
  visited = (visited + 1) % shown.length;
  const { target } = shown[visited];
  if (target) goTo(target);
  else byId("general").scrollIntoView({ block: "nearest" });
}
