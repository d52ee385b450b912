// Keys and the clipboard, inside the tables.

import { addRow, clipboardGrid, copyRow, duplicateRow, keysOf, paste, removeRow, tableOf } from "./rows.js";
import { cellOf, fieldsOf, goTo } from "./tables.js";

export function chord(event) {
  const isAltGr = event.ctrlKey && event.altKey; // types a character on many keyboards
  const modifiers = [(event.ctrlKey || event.metaKey) && !isAltGr && "ctrl", event.altKey && "alt", event.shiftKey && "shift"];
  return [...modifiers, event.key?.toLowerCase()].filter(Boolean).join("+");
}

const ROW_KEYS = {
  "ctrl+enter": addRow,
  "ctrl+shift+enter": (draft, cell) => addRow(draft, cell, { above: true }),
  "ctrl+d": duplicateRow,
  "ctrl+shift+backspace": removeRow,
  "ctrl+shift+x": copyRow,
};

export function onTableKey(draft, event) {
  const cell = cellOf(event.target);
  if (!cell?.column || event.isComposing) return;
  const isSettings = tableOf(draft, cell).shape === "settings";
  const action = !isSettings && ROW_KEYS[chord(event)];
  const next = neighbour(event.target, chord(event), isSettings ? 1 : keysOf(draft, cell).length);
  if (action) action(draft, cell);
  else if (next) goTo(next.cell);
  else return;
  event.preventDefault();
}

// Left and right leave a cell only at the ends of its text.
function neighbour(field, key, width) {
  const { selectionStart: start, selectionEnd: end, value } = field;
  const isLine = field.tagName === "INPUT";
  const step = {
    arrowleft: end === 0 && -1,
    arrowright: start === value.length && 1,
    arrowup: (isLine || start === 0) && -width,
    arrowdown: (isLine || end === value.length) && width,
    enter: isLine && width,
    "shift+enter": isLine && -width,
  }[key];
  const fields = fieldsOf(field.cell.table);
  return step && fields[fields.indexOf(field) + step];
}

export function onPaste(draft, event) {
  const cell = cellOf(document.activeElement);
  const text = event.clipboardData.getData("text/plain");
  const isPlainText = !text.includes("\t") && cell?.column && (document.activeElement.tagName === "TEXTAREA" || !/[\r\n]/.test(text));
  if (!cell || isPlainText) return;
  event.preventDefault();
  const grid = clipboardGrid(text);
  if (grid.length) paste(draft, cell, grid);
}
