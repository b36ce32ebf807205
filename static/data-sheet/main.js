// Connects the data sheet's page to its parts: results follow the typing, and the draft saves itself.
import { reveal } from "../page.js";
import { forget, restore, unsent } from "../unsent.js";
import { Autosave } from "./autosave.js";
import { Draft } from "./draft.js";
import { showNotices } from "./notices.js";
import "./revisions.js";
import { Server } from "./server.js";
import { Status } from "./status.js";

function showResults(form, reply, isSaved) {
  const results = document.getElementById("results");
  const focused = results.contains(document.activeElement) && document.activeElement.id;
  results.innerHTML = reply.results; // rendered and escaped by the server's templates
  if (focused) document.getElementById(focused)?.focus();
  showNotices(form, reply.notices, { except: isSaved ? null : document.activeElement });
}

function watchTyping(form, autosave) {
  form.addEventListener("input", () => autosave.noteEdit({ isFinished: false }));
  form.addEventListener("change", () => autosave.noteEdit({ isFinished: true }));
  form.addEventListener("budget-wanted", () => autosave.preview());
  // Enter moves to the next field. It never submits a sheet.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.defaultPrevented) return;
    if (!event.target.matches("input, select")) return;
    event.preventDefault();
    const fields = [...form.querySelectorAll("input, select, textarea")];
    const shown = fields.filter((field) => field.offsetParent);
    shown[shown.indexOf(event.target) + 1]?.focus();
  });
}

function saveBeforeLeaving(form, draft, autosave) {
  form.addEventListener("submit", async (event) => {
    if (autosave.isStopped) return;
    event.preventDefault();
    await autosave.save();
    if (autosave.isStopped || !draft.isSaved) return; // the status says why
    autosave.isStopped = true;
    setTimeout(() => form.requestSubmit(event.submitter)); // not from inside the submit event
  });
  window.addEventListener("online", () => autosave.save());
  document.addEventListener("visibilitychange", () => autosave.save());
  window.addEventListener("pageshow", (event) => {
    // The back button has restored a sheet that was submitted, or changed on the next page.
    if (event.persisted && autosave.isStopped) location.reload();
  });
  window.addEventListener("beforeunload", (event) => {
    if (autosave.isStopped || draft.isSaved) return;
    autosave.save();
    if (!draft.isKept) event.preventDefault();
  });
}

function offerWaysOutOfAConflict(draft, status, autosave) {
  document.getElementById("overwrite").addEventListener("click", () => {
    draft.revision = status.theirRevision;
    autosave.save();
  });
  document.getElementById("give-way").addEventListener("click", () => {
    autosave.isStopped = true;
    draft.discard();
    location.assign(location.pathname);
  });
}

/** Takes up typing that an earlier visit to this page could not save. */
function recoverUnsent(form, draft, autosave) {
  if ("unsaved" in form.dataset) autosave.noteEdit({ isFinished: true });
  if ("restored" in form.dataset && draft.isKept) {
    forget(sessionStorage.getItem("nonio.restored"));
    history.replaceState(null, "", location.pathname);
    return;
  }
  const left = unsent().find(({ page, editor }) => page === location.pathname && editor !== draft.editor);
  if (left && !draft.edits) {
    autosave.isStopped = form.inert = true;
    restore(left);
  }
}

function start(form) {
  const [draft, status, server] = [new Draft(form), new Status(), new Server(form.dataset.live)];
  const autosave = new Autosave(draft, server, status, (...reply) => showResults(form, ...reply));
  watchTyping(form, autosave);
  saveBeforeLeaving(form, draft, autosave);
  offerWaysOutOfAConflict(draft, status, autosave);
  showNotices(form, JSON.parse(document.getElementById("notices").textContent));
  recoverUnsent(form, draft, autosave);
  autosave.poll();
  const firstWrong = form.querySelector("[aria-invalid=true]");
  if ("refused" in form.dataset && firstWrong) reveal(firstWrong);
}

start(document.getElementById("data-sheet"));
