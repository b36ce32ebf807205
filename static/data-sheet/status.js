// Tells the technician whether the sheet is saved, and what stands in the way if it is not.

const element = (id) => document.getElementById(id);

export class Status {
  /** It is the revision that someone else saved, once a save has been refused for that. */
  theirRevision = null;
  #line = element("saved");

  showTyping() {
    if (this.#line.dataset.state === "saved") this.#set("typing");
  }

  /** Clears the warnings. With a time, it also says that nothing is left to save. */
  showSaved(time) {
    for (const id of ["conflict", "changed", "log-in"]) element(id).hidden = true;
    if (time !== null) this.#set("saved", time);
  }

  showFailure(failure, isKept) {
    this.#set(isKept ? failure : "unkept");
    element("log-in").hidden = failure !== "loggedOut";
  }

  showRefusal(reply) {
    const isStale = reply.code === "stale_revision";
    this.theirRevision = reply.revision;
    element("conflict").hidden = !isStale && reply.code !== "wrong_state";
    element("overwrite").hidden = !isStale;
    element("changed").hidden = true;
    element("differences").innerHTML = reply.differences ?? ""; // escaped by the server
    this.#set("refused", isStale ? "" : `· ${reply.message}`);
  }

  showChangedElsewhere() {
    element("changed").hidden = false;
  }

  #set(state, detail = "") {
    this.#line.dataset.state = state;
    this.#line.textContent = `${this.#line.dataset[state]} ${detail}`.trim();
  }
}
