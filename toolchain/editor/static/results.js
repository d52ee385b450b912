// Draws a solution. Its bounds come as text, already rounded.

import { element } from "./dom.js";
import { messageItem } from "./messages.js";

const number = (text) => element("td", { className: "number" }, text ?? "");
const head = (...names) => element("thead", {}, element("tr", {}, names.filter(Boolean).map((name) => element("th", {}, name))));

export function resultNodes(results, messages) {
  const list = element("ul", { className: "messages" }, messages.map(messageItem));
  if (!results) return [list];
  const { verdict, variable, points, listing } = results;
  return [
    verdict && element("p", { className: `verdict ${verdict.word.replace(" ", "-")}` }, verdict.text),
    !results.isGuaranteed && element("p", { className: "verdict undecided" }, "These figures are not guaranteed bounds."),
    ...(variable ? sweep(results, list) : single(results, points[0], list)),
    results.route && element("p", { id: "route" }, element("small", {}, `Solved as ${results.route}.`)),
    element("details", {}, element("summary", {}, "The listing"), element("pre", { id: "listing", tabIndex: 0 }, listing)),
  ].filter(Boolean);
}

const notesOf = (notes) => notes.length > 0 && element("p", { id: "measure-notes" }, notes.join(" "));

function single({ method, title, notes }, { bounds, causes }, messages) {
  const bound = (id, label, text) => element("div", {}, element("dt", {}, label), element("dd", { id }, text));
  const cause = ({ label, bounds, share }) =>
    element("li", {},
      element("span", { className: "label" }, label),
      element("span", {}, share > 0 && share < 0.001 ? "< 0.1%" : `${(100 * share).toFixed(1)}%`),
      element("meter", { value: share }),
      element("small", {}, bounds[0] ? bounds.join(" to ") : `at most ${bounds[1]}`));
  return [
    element("h2", {}, title, element("small", {}, `method: ${method}`)),
    element("dl", { className: "bounds" }, bound("lower", "at least", bounds[0]), bound("upper", "at most", bounds[1])),
    notesOf(notes),
    messages,
    element("h2", {}, "Shares of the upper bound"),
    element("ul", { className: "causes" }, causes.map(cause)),
  ];
}

function sweep({ method, title, notes, variable, verdict, points }, messages) {
  const hasSil = points.some((point) => point.sil);
  const row = (point) =>
    element("tr", {}, number(point.value), point.bounds.map(number), hasSil && element("td", { className: "sil" }, point.sil),
      point.verdict && element("td", { className: point.verdict.replace(" ", "-") }, point.verdict));
  return [
    element("h2", {}, title, element("small", {}, `method: ${method}`)),
    messages,
    element("table", { className: "sweep" }, head(variable, "at least", "at most", hasSil && "band", verdict && "verdict"), element("tbody", {}, points.map(row))),
    notesOf(notes),
  ];
}
