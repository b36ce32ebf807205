// Excluding or correcting a reading. Its cell keeps the original, and is locked meanwhile.
import { nameOf } from "../grid.js";

const list = document.getElementById("revisions");
const form = list.closest("form");
const part = (item, name) => item.querySelector(`[name$=".${name}"]`);
const changed = () => list.dispatchEvent(new Event("change", { bubbles: true }));
const cells = new Map(); // by item, since a cell's path changes when a row above it is deleted
let chosen = null;

function refresh() {
  for (const cell of form.querySelectorAll("[data-revised]")) {
    delete cell.dataset.revised;
    cell.readOnly = "sealed" in cell.closest("table").dataset;
  }
  for (const [index, item] of [...list.children].entries()) {
    const cell = cells.get(item);
    for (const element of [item, ...item.querySelectorAll("[id], [name], [for]")]) {
      for (const name of ["id", "name", "for"].filter((each) => element.hasAttribute(each))) {
        element.setAttribute(name, element.getAttribute(name).replace(/^revisions\.\d*/, `revisions.${index}`));
      }
    }
    const correcting = part(item, "action").value === "correct";
    item.querySelector("[data-corrected]").hidden = part(item, "corrected").disabled = !correcting;
    if (cell) {
      part(item, "reading").value = cell.name;
      cell.dataset.revised = "";
      // One that was overtyped elsewhere stays open, so that the original can be put back.
      cell.readOnly = cell.value.trim() === part(item, "original").value;
    }
    const place = cell ? nameOf(cell) : part(item, "reading").value;
    item.querySelector("[data-place]").textContent = `${place}: ${part(item, "original").value}`;
  }
}

function revise() {
  const hint = document.getElementById("revise-hint");
  hint.hidden = Boolean(chosen?.isConnected && chosen.value.trim());
  if (!hint.hidden) return;
  let item = [...list.children].find((each) => cells.get(each) === chosen);
  if (!item) {
    item = document.getElementById("blank-revision").content.firstElementChild.cloneNode(true);
    part(item, "original").value = chosen.value.trim();
    cells.set(item, chosen);
    list.append(item);
    refresh();
    changed();
  }
  part(item, "action").focus();
}

for (const item of list.children) cells.set(item, document.getElementById(part(item, "reading").value));
refresh();

form.addEventListener("focusin", (event) => {
  if (event.target.matches(".bench .grid input.number")) chosen = event.target;
});
form.addEventListener("row-deleted", () => {
  // An undo may bring a row back.
  for (const [item, cell] of cells) {
    if (cell && !cell.isConnected) item.remove();
    else if (!item.isConnected) list.append(item);
  }
  refresh();
});
document.getElementById("revise").addEventListener("click", revise);
list.addEventListener("change", refresh);
list.addEventListener("click", (event) => {
  if (!event.target.matches("[data-undo-revision]")) return;
  cells.delete(event.target.closest("li"));
  event.target.closest("li").remove();
  changed();
});
