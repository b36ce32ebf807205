// Puts each error and warning of a data sheet at its field.
import { nameOf } from "../grid.js";

/** The list of messages for a path, or for the nearest thing around it that has one. */
function listFor(path) {
  for (let parts = path.split("."); parts.length; parts.pop()) {
    const list = document.getElementById(`${parts.join(".")}-messages`);
    if (list) return list;
  }
  return null;
}

function line(kind, message, cell) {
  const paragraph = Object.assign(document.createElement("p"), { className: kind });
  if (cell) {
    const link = Object.assign(document.createElement("a"), { href: `#${cell.id}` });
    link.textContent = nameOf(cell);
    paragraph.append(link, ": ");
  }
  paragraph.append(message);
  return paragraph;
}

/** What is merely missing is marked only once a submission has been refused. */
export function showNotices(form, notices, { except = null } = {}) {
  for (const list of form.querySelectorAll(".messages")) list.replaceChildren();
  for (const field of form.querySelectorAll("[aria-invalid], [data-warned]")) {
    for (const mark of ["aria-invalid", "data-warned", "title"]) field.removeAttribute(mark);
  }
  for (const { kind, path, message } of notices) {
    const element = document.getElementById(path);
    const field = element?.matches("input, select, textarea") ? element : null;
    if ((kind === "missing" && !("refused" in form.dataset) && !path.startsWith("revisions.")) || (field && field === except)) continue;
    if (field?.closest("td")?.hidden) field.closest(".scroll").nextElementSibling.querySelector("[data-more-columns]")?.click();
    // Warnings are listed with the results; here only those about one field are repeated.
    if (kind === "warning" && !field) continue;
    if (field) {
      field.setAttribute(kind === "warning" ? "data-warned" : "aria-invalid", "true");
      field.title = message;
    }
    const list = listFor(path);
    if (list?.childElementCount < 12) list.append(line(kind, message, field?.closest(".grid") && field));
    if (list && kind !== "warning") list.closest("details")?.setAttribute("open", "");
  }
}
