// The tables being edited, and their history. A change makes new objects, so an old state is only a reference.

export const isBlank = (row) => Object.values(row.cells).every((text) => !text.trim());

export class Draft {
  #past = [];
  #future = [];
  #typing = null;
  #lastId = 0;

  // `onChange` gets the cell to go to, or nothing if the user is typing in it.
  constructor({ version, tables, definition, isWorkbook, comments }, onChange) {
    Object.assign(this, { opened: version, version, tables, definition, isWorkbook, comments, onChange });
    this.savedContent = this.content;
  }

  get content() {
    const filled = (row) => Object.entries(row.cells).filter(([, text]) => text.trim()).sort();
    return JSON.stringify(Object.values(this.tables).map((rows) => rows.map(filled).filter((cells) => cells.length)));
  }

  get request() {
    return { opened: this.opened, version: this.version, tables: this.tables };
  }

  get isSaved() { return this.content === this.savedContent; }
  get canUndo() { return this.#past.length > 0; }
  get canRedo() { return this.#future.length > 0; }

  newRow(cells = {}) {
    return { id: --this.#lastId, cells, comments: [], formulas: {} };
  }

  // All that is typed into a cell at one visit is one step of undo.
  type(cell, text) {
    const key = JSON.stringify(cell);
    if (key !== this.#typing) this.#remember(cell);
    this.#typing = key;
    const change = (row) => (row.id === cell.row ? { ...row, cells: { ...row.cells, [cell.column]: text } } : row);
    this.tables = { ...this.tables, [cell.table]: this.tables[cell.table].map(change) };
    this.onChange();
  }

  endTyping() { this.#typing = null; }

  setRows(rows, from, to) {
    this.#remember(from, to);
    this.tables = { ...this.tables, [from.table]: rows };
    this.onChange(to);
  }

  undo() { this.#travel(this.#past, this.#future, "from"); }
  redo() { this.#travel(this.#future, this.#past, "to"); }

  #remember(from, to = from) {
    this.#past.push({ tables: this.tables, from, to });
    this.#future = [];
    this.endTyping();
  }

  #travel(source, target, end) {
    const step = source.pop();
    if (!step) return;
    target.push({ ...step, tables: this.tables });
    this.tables = step.tables;
    this.endTyping();
    this.onChange(step[end]);
  }
}
