// Adding, duplicating, removing and pasting rows. A cell is {table, row, column}, where `row` is an id.

import { notify } from "./dom.js";
import { isBlank } from "./draft.js";

const COMMENT = /^(comment|note|remark)s?$/;
const BARE = /^[\d.,]+(e[+-]?\d+)?$/i;

export const tableOf = (draft, cell) => draft.definition.find(({ name }) => name === cell.table);
export const keysOf = (draft, cell) => tableOf(draft, cell).columns.map(({ name }) => name);
export const indexOf = (draft, cell) => draft.tables[cell.table].findIndex(({ id }) => id === cell.row);
export const rowOf = (draft, cell) => draft.tables[cell.table][indexOf(draft, cell)];

// In a workbook no cell moves, since a formula may refer to it. So new rows go last.
function insert(draft, cell, added, offset, rows = draft.tables[cell.table]) {
  const at = draft.isWorkbook || !rowOf(draft, cell) ? rows.length : indexOf(draft, cell) + offset;
  draft.setRows(rows.toSpliced(at, 0, ...added), cell, { ...cell, row: added[0].id, column: keysOf(draft, cell)[0] });
}

export function addRow(draft, cell, { above = false } = {}) {
  insert(draft, cell, [draft.newRow()], above ? 0 : 1);
}

export function duplicateRow(draft, cell) {
  const cells = { ...rowOf(draft, cell).cells };
  if (cells.name) {
    const taken = new Set(draft.tables[cell.table].map((row) => row.cells.name?.toLowerCase()));
    const stem = cells.name.replace(/_\d+$/, "");
    for (let number = 2; taken.has(cells.name.toLowerCase()); number++) cells.name = `${stem}_${number}`;
  }
  insert(draft, cell, [draft.newRow(cells)], 1);
}

export function removeRow(draft, cell) {
  const at = indexOf(draft, cell);
  const rows = draft.tables[cell.table].toSpliced(at, 1);
  draft.setRows(rows, cell, { ...cell, row: (rows[at] ?? rows.at(-1))?.id });
}

export function copyRow(draft, cell) {
  const field = (text = "") => (/[\t\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return navigator.clipboard.writeText(`${keysOf(draft, cell).map((key) => field(rowOf(draft, cell).cells[key])).join("\t")}\n`);
}

// Spreadsheets separate cells by tabs, and quote a cell that holds a tab, a line end or a quote.
export function clipboardGrid(text) {
  const grid = [[]];
  const fields = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/g;
  for (const [, quoted, plain, end] of text.replace(/\r\n?/g, "\n").matchAll(fields)) {
    grid.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).trim());
    if (!end) break;
    if (end === "\n") grid.push([]);
  }
  return grid.slice(0, grid.findLastIndex((line) => line.some(Boolean)) + 1);
}

// A header such as "MTBF (h)" gives the unit of its numbers. The server says if that is no unit.
function splitHeader(text) {
  const [, name, unit] = text.match(/^(.+?)\s*[([]\s*(?:1\s*(?=\/))?([%/A-Za-z][%/A-Za-z ]*)[)\]]$/) ?? [, text, ""];
  return { key: name.toLowerCase().replace(/[\s-]+/g, "_"), unit: unit.replace(/^(?=[A-Za-z])/, " ") };
}

export function paste(draft, cell, grid) {
  const keys = keysOf(draft, cell);
  const isSettings = tableOf(draft, cell).shape === "settings";
  const heads = grid[0].map(splitHeader);
  const names = heads.map(({ key }) => key);
  const known = names.filter((name) => keys.includes(name));
  const hasHeader = grid.length > 1 && known.length > 0 && (known.length > 1 || keys.includes(names[0]));
  const columns = hasHeader ? names : keys.slice(Math.max(0, keys.indexOf(cell.column)));
  const withUnits = (line) => line.map((text, at) => (heads[at]?.unit && BARE.test(text) ? text + heads[at].unit : text));
  const lines = hasHeader ? grid.slice(1).filter((line) => line.some(Boolean)).map(withUnits) : grid;
  const isUnclear = (text, at) => text && heads[at]?.unit && !BARE.test(text) && !(heads[at].unit === "%" && text.endsWith("%"));
  const unclear = hasHeader && grid.slice(1).flatMap((line) => line.filter(isUnclear))[0];

  const unknown = hasHeader && names.find((name) => name && !keys.includes(name) && !COMMENT.test(name));
  const obstacle =
    (unknown && `${cell.table} has no column “${unknown}”`) ||
    (unclear && `“${unclear}” is no plain number, but its header gives a unit`) ||
    (hasHeader && new Set(known).size < known.length && "a column is named twice") ||
    (lines.some((line) => line.some((text, at) => text && !columns[at])) && "some cells would fall outside the table's columns") ||
    (isSettings && lines.length > 1 && `${cell.table} takes one row`);
  if (obstacle) return notify(`Nothing was pasted: ${obstacle}.`);
  notify(columns.some((name) => !keys.includes(name) && name) ? "The column of comments was not pasted." : "");

  const pasted = lines.map((line) => Object.fromEntries(line.map((text, at) => [columns[at], text]).filter(([key]) => keys.includes(key))));
  const rows = [...draft.tables[cell.table]];
  const here = rowOf(draft, cell);
  if (!isSettings && (hasHeader || !here)) {
    const added = pasted.map((cells) => draft.newRow(cells));
    if (here && isBlank(here)) return insert(draft, cell, added, 0, rows.filter((row) => row !== here));
    return insert(draft, cell, added, 1);
  }
  pasted.forEach((cells, offset) => {
    const at = indexOf(draft, cell) + offset;
    rows[at] = rows[at] ? { ...rows[at], cells: { ...rows[at].cells, ...cells } } : draft.newRow(cells);
  });
  draft.setRows(rows, cell, cell);
}
