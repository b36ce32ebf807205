// The data sheet's requests to the server.

export class Server {
  #address;
  #last = Promise.resolve();

  constructor(address) {
    this.#address = address;
  }

  /** Runs one piece of work at a time, so that each save carries the revision of the one before. */
  inTurn(work) {
    this.#last = this.#last.then(work);
    return this.#last;
  }

  /** Sends the draft. A reply with a `failure` means that the server did not judge it. */
  async post(body) {
    try {
      const response = await this.#fetch("", 30000, { method: "POST", body });
      const isLoggedOut = response.type === "opaqueredirect" || response.status === 403;
      return isLoggedOut ? { failure: "loggedOut" } : { ok: response.ok, ...(await response.json()) };
    } catch {
      return { failure: "offline" };
    }
  }

  /** Asks what a meter or another person has changed since a revision. */
  changesSince(revision) {
    const reply = this.#fetch(`?revision=${revision}`, 10000);
    return reply.then((response) => response.json()).catch(() => ({}));
  }

  #fetch(query, timeout, options = {}) {
    const signal = AbortSignal.timeout(timeout);
    return fetch(this.#address + query, { ...options, redirect: "manual", signal });
  }
}
