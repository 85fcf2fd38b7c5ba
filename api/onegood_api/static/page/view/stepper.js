// Which version is on show: the latest, or an earlier one that is fetched and named in the URL.

import { coalesced } from "../parts/pacing.js";
import { amend } from "../parts/place.js";
import { allocationAt } from "../service/versions.js";

const REST_MILLISECONDS = 150; // also keeps a dragged slider within browsers' limits on history

export class Stepper {
  /** The version that the user asked for, or null to follow the latest. */
  wanted = null;
  trouble = null;
  #past = null;
  /** The latest allocation that `#past` led to. An instance of the same name has another. */
  #pastOf = null;
  #inUrl = null;
  #visit = coalesced(() => this.#fetch(), REST_MILLISECONDS);

  constructor(follower, changed) {
    Object.assign(this, { follower, changed });
  }

  get allocation() {
    return (this.#isPastWanted() && this.#past) || this.follower.allocation;
  }

  stepTo(version) {
    this.wanted = version;
    this.#visit();
    this.changed();
  }

  /** The URL lags behind a slider that is being dragged, so only a change in it counts. */
  readUrl(version) {
    if (version !== this.#inUrl) this.stepTo((this.#inUrl = version));
  }

  /** The wanted version may have just become a past one, or the service reachable again. */
  reconsider() {
    if (this.#pastOf !== this.follower.allocation) this.#past = null;
    if (this.#isPastWanted() && !this.#past) this.#visit();
  }

  #isPastWanted() {
    return this.wanted !== null && this.wanted < this.follower.allocation?.version;
  }

  async #fetch() {
    const { subject, signal, allocation } = this.follower;
    const version = this.wanted;
    if (signal.aborted) return;
    if (this.#inUrl !== version) amend({ version: (this.#inUrl = version) });
    this.trouble = null;
    try {
      if (!this.#isPastWanted()) this.#past = null;
      else if (this.#past?.version !== version) {
        const past = await allocationAt(subject, version, signal);
        if (allocation === this.follower.allocation)
          [this.#past, this.#pastOf] = [past, allocation];
      }
    } catch (error) {
      [this.#past, this.trouble] = [null, error.message];
    }
    this.changed();
  }
}
