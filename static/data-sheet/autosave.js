// Decides when the draft is sent, and acts on each reply.
import { openBudgets } from "../budgets.js";

// Results are asked for sooner than a save, so that half a number seldom reaches the audit trail.
const PREVIEW_AFTER = 250;
const SAVE_AFTER = 1500;
const RETRY_AFTER = 3000;
const POLL_EVERY = 2000;

export class Autosave {
  /** Once the page is being left, nothing more is sent. */
  isStopped = false;
  #draft;
  #server;
  #status;
  #showResults;
  #previewTimer;
  #saveTimer;

  constructor(draft, server, status, showResults) {
    this.#draft = draft;
    this.#server = server;
    this.#status = status;
    this.#showResults = showResults;
  }

  /** A field that has been left is saved at once. One that is being typed into waits a little. */
  noteEdit({ isFinished }) {
    this.#draft.noteEdit();
    this.#status.showTyping();
    clearTimeout(this.#previewTimer);
    if (!isFinished) this.#previewTimer = setTimeout(() => this.preview(), PREVIEW_AFTER);
    this.#saveAfter(isFinished ? 0 : SAVE_AFTER);
  }

  save() {
    return this.#server.inTurn(() => this.#draft.isSaved || this.#send(true));
  }

  preview() {
    return this.#server.inTurn(() => this.#send(false));
  }

  /** Keeps asking for readings from a meter, and for changes by other people. */
  poll() {
    const ask = () => this.#server.inTurn(() => this.#askForChanges());
    setTimeout(() => ask().then(() => this.poll()), POLL_EVERY);
  }

  #saveAfter(delay) {
    clearTimeout(this.#saveTimer);
    this.#saveTimer = setTimeout(() => this.save(), delay);
  }

  async #send(isSave) {
    if (this.isStopped) return;
    const draft = this.#draft;
    const [sent, body] = [draft.edits, draft.body()];
    if (isSave) body.set("save", "true");
    for (const key of openBudgets()) body.append("budget", key);
    const reply = await this.#server.post(body);
    if (reply.failure) {
      if (draft.isSaved) return;
      this.#status.showFailure(reply.failure, draft.isKept);
      this.#saveAfter(RETRY_AFTER);
    } else if (!reply.ok) {
      this.#status.showRefusal(reply);
    } else {
      if (isSave) {
        // With the old revision, the next save is checked against what has arrived.
        if (draft.takeReadings(reply.arrived)) draft.revision = reply.revision;
        draft.noteSaved(sent);
        this.#status.showSaved(draft.isSaved ? reply.saved_at : null);
      }
      if (sent === draft.edits) this.#showResults(reply, isSave);
    }
  }

  async #askForChanges() {
    const draft = this.#draft;
    const asked = draft.edits;
    if (this.isStopped || document.hidden || !draft.isSaved) return;
    const changes = await this.#server.changesSince(draft.revision);
    if (asked < draft.edits) return;
    if (changes.arrived && draft.takeReadings(changes.arrived)) {
      draft.revision = changes.revision;
      await this.#send(false);
    } else if (changes.arrived || changes.changed) this.#status.showChangedElsewhere();
  }
}
