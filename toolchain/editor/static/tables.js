// Draws the tables, and the help on the cell in use.

import { byId, element, spaced } from "./dom.js";
import { addRow, duplicateRow, removeRow, rowOf, tableOf } from "./rows.js";

const drawn = new Map(); // the rows that each table shows, so that only a changed one is drawn again

// The cell that a field edits. A table's other parts give one with no row.
export function cellOf(node) {
  const table = node.closest?.("section")?.id;
  return table ? { table, row: node.cell?.row, column: node.cell?.column } : null;
}

export const fieldsOf = (table) => [...byId(table).querySelectorAll(".field")];

export function fieldAt({ table, row, column }) {
  return fieldsOf(table).find(({ cell }) => cell.row === row && (!column || cell.column === column));
}

export function goTo(cell) {
  const field = fieldAt(cell) ?? byId(cell.table).querySelector(".add");
  field?.focus();
  field?.select?.();
  field?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

export function drawTables(draft) {
  for (const table of draft.definition) {
    if (drawn.get(table.name) === draft.tables[table.name]) continue;
    drawn.set(table.name, draft.tables[table.name]);
    const old = byId(table.name);
    const scrolled = old?.querySelector(".scroller")?.scrollLeft;
    const fresh = section(draft, table);
    if (old) old.replaceWith(fresh);
    else byId("tables").append(fresh);
    fresh.querySelector(".scroller")?.scrollTo(scrolled ?? 0, 0);
  }
}

function section(draft, table) {
  const rows = draft.tables[table.name];
  const isSettings = table.shape === "settings";
  const onclick = () => addRow(draft, { table: table.name });
  return element("section", { id: table.name, className: table.shape },
    element("div", { className: "heading" },
      element("h2", {}, spaced(table.name)),
      element("p", {}, table.help),
      !isSettings && element("button", { className: "add", ariaLabel: `Add a row to ${spaced(table.name)}`, onclick }, "+ Add row")),
    isSettings ? form(draft, table, rows[0]) : rows.length > 0 && grid(draft, table, rows),
    element("ul", { className: "messages" }));
}

function form(draft, table, row) {
  const label = (column) =>
    element("label", { title: explanation(column), className: column.kind }, spaced(column.name), field(draft, table, row, column, table.name));
  return element("div", { className: "form" }, table.columns.map(label));
}

function grid(draft, table, rows) {
  const head = (column) => element("th", { scope: "col", title: explanation(column) }, spaced(column.name));
  const line = (row, at) => {
    const cell = { table: table.name, row: row.id, column: table.columns[0].name };
    const tool = (sign, title, action) =>
      element("button", { title, ariaLabel: `${title} ${at + 1}`, tabIndex: -1, className: sign, onclick: () => action(draft, cell) });
    return element("tr", {},
      element("th", { scope: "row", title: row.comments.join("\n"), className: row.comments.length ? "commented" : "" }, `${at + 1}`),
      table.columns.map((column) => element("td", {}, field(draft, table, row, column, `${table.name}, row ${at + 1}`))),
      element("td", { className: "tools" }, tool("duplicate", "Duplicate row", duplicateRow), tool("remove", "Remove row", removeRow)));
  };
  const heads = table.columns.map(head);
  const more = element("button", { className: "more", title: "More columns", tabIndex: -1, hidden: true });
  const scroller = element("div", { className: "scroller" },
    element("table", {},
      element("thead", {}, element("tr", {}, element("td"), heads, element("td", { className: "tools" }, more))),
      element("tbody", {}, rows.map(line))));
  offerMoreColumns(scroller, heads, more);
  return scroller;
}

// A scroll bar may be invisible, and a value out of sight still counts.
function offerMoreColumns(scroller, heads, button) {
  const update = () => {
    const edge = button.parentElement.getBoundingClientRect().left + 1;
    const beyond = heads.filter((head) => head.getBoundingClientRect().right > edge).length;
    Object.assign(button, { hidden: !beyond, textContent: `+${beyond} ›` });
  };
  new ResizeObserver(update).observe(scroller);
  scroller.onscroll = scroller.oninput = update;
  button.onclick = () => scroller.scrollBy({ left: scroller.clientWidth * 0.6, behavior: "smooth" });
}

function field(draft, table, row, column, where) {
  const value = row.cells[column.name] ?? "";
  const node = element(column.name === "remarks" || value.includes("\n") ? "textarea" : "input", {
    className: "field",
    value,
    placeholder: column.default,
    ariaLabel: `${where}, ${column.name}`,
    readOnly: column.name in row.formulas,
    spellcheck: false,
    autocomplete: "off",
    cell: { table: table.name, row: row.id, column: column.name },
  });
  const fit = () => {
    const lines = node.value.split("\n");
    node.rows = Math.min(8, lines.length);
    if (table.shape !== "settings") node.style.minWidth = `${Math.min(60, Math.max(4, lines[0].length)) + 2.5}ch`;
  };
  fit();
  node.oninput = () => {
    draft.type(node.cell, node.value);
    drawn.set(table.name, draft.tables[table.name]);
    fit();
  };
  node.onblur = () => draft.endTyping();
  node.onfocus = () => showHelp(draft, node, column);
  return node;
}

function explanation(column) {
  return column.help + (column.default ? ` Empty means ${column.default}.` : "");
}

function showHelp(draft, node, column) {
  const { cell } = node;
  const row = rowOf(draft, cell);
  const formula = row.formulas[column.name];
  const comments = [...(tableOf(draft, cell) === draft.definition[0] ? draft.comments : []), ...row.comments];
  const choose = (word) => {
    if (!node.isConnected) return;
    node.value = word;
    node.oninput();
    node.focus();
  };
  const choice = (word) => element("button", { className: "choice", tabIndex: -1, onclick: () => choose(word) }, word);
  byId("help").replaceChildren(
    element("p", {}, element("strong", {}, column.name), " ", explanation(column), !formula && column.choices.map(choice)),
    element("p", { className: "comments" },
      formula ? `This is the value of ${formula}. Change it in a spreadsheet program.` : comments.map((text) => `# ${text}`).join("   ")));
}
