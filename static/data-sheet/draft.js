// What has been typed into the data sheet, and how much of it the server has.
import { csrfToken, forget, keep } from "../unsent.js";

export class Draft {
  /** Names this tab, so that the server can tell its saves from anyone else's. */
  editor = [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(36)).join("");
  edits = 0;
  /** It is false if the browser could not store the typing that is not saved yet. */
  isKept = true;
  #savedEdits = 0;
  #form;

  constructor(form) {
    this.#form = form;
  }

  get isSaved() {
    return this.#savedEdits === this.edits;
  }

  get revision() {
    return this.#form.elements.namedItem("revision").value;
  }

  set revision(value) {
    this.#form.elements.namedItem("revision").value = value;
  }

  body() {
    // Logging in again, in another tab, changes the token.
    const token = this.#form.elements.namedItem("csrfmiddlewaretoken");
    token.value = csrfToken() ?? token.value;
    const body = new URLSearchParams(new FormData(this.#form));
    body.set("editor", `${this.editor}:${this.edits}`);
    return body;
  }

  noteEdit() {
    this.edits += 1;
    this.#keep();
  }

  /** Notes that the server has the first `edits` edits. Later ones stay in this browser. */
  noteSaved(edits) {
    this.#savedEdits = edits;
    if (this.isSaved) this.discard();
    else this.#keep();
  }

  discard() {
    forget(this.editor);
  }

  /** Shows a meter's readings. It gives false if a cell is missing here, or has been typed into. */
  takeReadings(arrived) {
    const cells = Object.entries(arrived).map(([id, value]) => [document.getElementById(id), value]);
    if (cells.some(([cell, value]) => !cell || ![value, ""].includes(cell.value))) return false;
    for (const [cell, value] of cells) {
      cell.value = value;
      cell.dataset.arrived = "";
      cell.dispatchEvent(new Event("arrived", { bubbles: true }));
    }
    return true;
  }

  #keep() {
    const { live, number } = this.#form.dataset;
    const body = this.body().toString();
    this.isKept = keep(this.editor, { live, number, page: location.pathname, body });
  }
}
