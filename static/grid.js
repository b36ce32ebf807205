// A table of fields that works like a spreadsheet: Enter, arrows, paste, and a row always to spare.

import { watchUndo } from "./undo.js";

const MAX_ROWS = 1000;
const MAX_REPEATS = 50;
const MARKS = ["aria-invalid", "data-warned", "data-revised", "data-arrived", "readonly", "title"];

// Rows whose setpoints were suggested, saved or pasted, rather than being typed just now.
const planned = new WeakSet();

const rowsOf = (table) => [...table.tBodies[0].rows];
const allFields = (row) => [...row.querySelectorAll("input, select")];
const fieldsOf = (row) => [...row.querySelectorAll("td:not([hidden], .tools) > :first-child")];
const isBlank = (row) => allFields(row).every((field) => !field.value.trim());
const isSealed = (table) => "sealed" in table.dataset;
const headingOf = (field) => field.closest("table").tHead.rows[0].cells[field.closest("td").cellIndex];

/** Such as "Row 3, Up 1". */
export function nameOf(field) {
  const row = field.closest("tr").sectionRowIndex + 1;
  const column = headingOf(field).querySelector(".label").textContent;
  return field.closest("table").dataset.rowName.replace("{row}", row).replace("{column}", column);
}

function renumber(table, rows = rowsOf(table)) {
  const path = table.dataset.path;
  for (const row of rows) {
    row.cells[0].textContent = row.sectionRowIndex + 1;
    for (const field of allFields(row)) {
      const column = field.name.slice(path.length + 1).replace(/^\d+\./, "");
      field.id = field.name = `${path}.${row.sectionRowIndex}.${column}`;
    }
    for (const cell of row.querySelectorAll("td:not(.tools)")) {
      cell.firstElementChild.setAttribute("aria-label", nameOf(cell.firstElementChild));
    }
  }
}

function clear(field) {
  field.value = "";
  for (const mark of MARKS) field.removeAttribute(mark);
}

function addRow(table) {
  const rows = rowsOf(table);
  if (rows.length >= MAX_ROWS || isSealed(table)) return null;
  const row = rows.at(-1).cloneNode(true);
  allFields(row).forEach(clear);
  table.tBodies[0].append(row);
  renumber(table, [row]);
  return row;
}

function changed(table) {
  if (!isBlank(rowsOf(table).at(-1))) addRow(table);
  table.dispatchEvent(new Event("change", { bubbles: true }));
}

function go(field) {
  field?.focus();
  field?.select?.();
}

/** The cell that the method measures next. */
function next(table, field) {
  const rows = rowsOf(table);
  const row = field.closest("tr");
  const column = fieldsOf(row).indexOf(field);
  const heading = headingOf(field);
  const points = rows.filter((each) => fieldsOf(each)[0].value.trim());
  if (heading.dataset.order === "across") {
    const below = row.nextElementSibling ? fieldsOf(row.nextElementSibling) : [];
    // In a row that has its setpoint, the other columns that are set, not read, are passed over.
    const toRead = (each) => !("setpoint" in headingOf(each).dataset && planned.has(each.closest("tr")));
    return fieldsOf(row).slice(column + 1).find(toRead) ?? below.find(toRead);
  }
  const step = heading.dataset.order === "up" ? -1 : 1;
  const onward = column === 0 && field.value.trim() ? row.nextElementSibling
    : points.includes(row) ? points[points.indexOf(row) + step] : null;
  if (onward) return fieldsOf(onward)[column];
  const beside = fieldsOf(row)[column + 1];
  const start = beside && points.at(headingOf(beside).dataset.order === "up" ? -1 : 0);
  return start ? fieldsOf(start)[column + 1] : beside;
}

function previous(table, field) {
  const row = field.closest("tr");
  const near = [row.previousElementSibling, row, row.nextElementSibling].filter(Boolean);
  const isBefore = (each) => next(table, each) === field;
  return near.flatMap(fieldsOf).findLast(isBefore) ?? rowsOf(table).slice(0, 100).flatMap(fieldsOf).find(isBefore);
}

function onKey(table, event) {
  const field = event.target;
  if (event.altKey && event.key === "Delete" && field.matches("input, select")) {
    const [row, column] = [field.closest("tr").sectionRowIndex, fieldsOf(field.closest("tr")).indexOf(field)];
    event.preventDefault();
    deleteRows(table, [field.closest("tr")]);
    go(fieldsOf(rowsOf(table)[row])[column]);
    return;
  }
  if (!field.matches("input, select") || event.altKey || event.ctrlKey || event.metaKey) return;
  const row = field.closest("tr");
  const column = fieldsOf(row).indexOf(field);
  const beside = (other) => other && fieldsOf(other)[column];
  const { selectionStart: start, selectionEnd: end, value } = field;
  const whole = start === 0 && end === value.length;
  const targets = { Enter: () => (event.shiftKey ? previous : next)(table, field) };
  if (field.matches("input") && !event.shiftKey) {
    targets.ArrowDown = () => beside(row.nextElementSibling);
    targets.ArrowUp = () => beside(row.previousElementSibling);
    if (whole || end === 0) targets.ArrowLeft = () => fieldsOf(row)[column - 1];
    if (whole || start === value.length) targets.ArrowRight = () => fieldsOf(row)[column + 1];
  }
  if (event.key in targets) {
    event.preventDefault();
    go(targets[event.key]());
  }
}

function fill(field, text) {
  if (field.readOnly) return;
  if (field.matches("input")) {
    field.value = text;
    return;
  }
  let option = [...field.options].find((each) => [each.value, each.text].includes(text));
  // A choice that is not on the list is kept, for the server to name.
  if (!option) field.add((option = new Option(text, text)));
  field.value = option.value;
}

function onPaste(table, event) {
  // Spreadsheets end each line, the last one too, with CR LF or LF.
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!/[\t\r\n]/.test(text) || isSealed(table)) return;
  event.preventDefault();
  const block = text.split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.replace(/^"(.*)"$/, "$1")));
  let row = event.target.closest("tr");
  const column = fieldsOf(row).indexOf(event.target);
  const tooWide = block.some((line) => line.slice(fieldsOf(row).length - column).some((cell) => cell.trim()));
  const messages = document.getElementById(`${table.dataset.path}-messages`);
  if (tooWide || row.sectionRowIndex + block.length > MAX_ROWS) {
    messages.replaceChildren(Object.assign(document.createElement("p"), { textContent: table.dataset.tooLarge }));
    return;
  }
  const width = Math.max(...block.map((line) => line.length));
  for (const [index, line] of block.entries()) {
    if (index) row = row.nextElementSibling ?? addRow(table);
    planned.add(row);
    const fields = fieldsOf(row).slice(column, column + width);
    fields.forEach((field, offset) => fill(field, (line[offset] ?? "").trim()));
  }
  changed(table);
}

const isUnread = (row) => allFields(row).every((f) => !f.value.trim() || "setpoint" in headingOf(f).dataset);

function deleteRows(table, rows) {
  if (isSealed(table)) return;
  if (rows.includes(rowsOf(table).at(-1))) addRow(table);
  for (const row of rows) row.remove();
  renumber(table);
  table.dispatchEvent(new Event("row-deleted", { bubbles: true }));
  changed(table);
}

/** Adds reading_11 after reading_10. */
function repeatColumn(table, stem) {
  const isRepeat = (field) => new RegExp(`\\.${stem}_\\d+$`).test(field.name);
  const repeats = allFields(rowsOf(table)[0]).filter(isRepeat);
  if (repeats.length >= MAX_REPEATS) return;
  const index = repeats.at(-1).closest("td").cellIndex;
  const onward = (text) => text.replace(/\d+(?=\D*$)/, repeats.length + 1);
  for (const row of table.rows) {
    const cell = row.cells[index].cloneNode(true);
    const field = cell.firstElementChild;
    if (field.matches("input")) {
      clear(field);
      field.name = onward(field.name);
    } else field.textContent = onward(field.textContent);
    row.cells[index].after(cell);
  }
  renumber(table);
  table.dispatchEvent(new Event("column-added"));
}

function showSpareColumns(table) {
  for (const heading of table.querySelectorAll("th[data-spare]")) {
    for (const row of table.rows) row.cells[heading.cellIndex].hidden = false;
  }
}

function onClick(table, { target }) {
  if (target.matches("[data-delete-row]")) {
    const row = target.closest("tr");
    if (isUnread(row) || confirm(table.dataset.confirmDelete)) deleteRows(table, [row]);
  } else if (target.matches("[data-drop-unread]")) {
    deleteRows(table, rowsOf(table).filter(isUnread));
  } else if (target.matches("[data-repeat]")) {
    repeatColumn(table, target.dataset.repeat);
  } else if (target.matches("[data-more-columns]")) {
    showSpareColumns(table);
    target.remove();
  }
}

export function watchGrid(table) {
  renumber(table);
  for (const row of rowsOf(table)) if (!isBlank(row)) planned.add(row);
  watchUndo(table, () => {
    renumber(table);
    table.dispatchEvent(new Event("row-deleted", { bubbles: true }));
    changed(table);
  });
  table.addEventListener("keydown", (event) => onKey(table, event));
  table.addEventListener("paste", (event) => onPaste(table, event));
  table.addEventListener("input", () => isBlank(rowsOf(table).at(-1)) || addRow(table));
  table.addEventListener("focusin", ({ target }) => {
    const place = fieldsOf(target.closest("tr"))[0].value;
    for (const mark of table.parentElement.querySelectorAll("[data-mark]")) {
      mark.classList.toggle("current", mark.dataset.mark === place);
    }
  });
  for (const part of [table, table.parentElement.nextElementSibling]) {
    part.addEventListener("click", (event) => onClick(table, event));
  }
}
