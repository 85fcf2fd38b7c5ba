// Who holds what at one version. Entries move it forward, so that nothing is fetched again.
// Ids are keys of Maps only: as keys of an object, `__proto__` and `101` would misbehave.

const RECENT_ENTRIES = 50;

export class Allocation {
  version = 0;
  agents = new Map();
  goods = new Map();
  recent = [];
  /** The server's, as of the version that they name. Entries do not carry them. */
  warnings = { version: 0, texts: [] };

  /** With nothing handed out. */
  constructor(problem) {
    this.rule = problem.rule;
    this.locksOnAssign = Boolean(problem.lock_on_assign);
    for (const good of problem.goods) this.#addGood(good);
    for (const agent of problem.agents) this.#addAgent(agent);
  }

  static of(problem, result, recent) {
    const allocation = new Allocation(problem);
    for (const { id, bundle } of result.agents) {
      for (const [good, copies] of Object.entries(bundle)) allocation.#give(id, good, copies);
    }
    const { version, warnings: texts } = result;
    return Object.assign(allocation, { version, recent, warnings: { version, texts } });
  }

  /** The version after which the entries count as recent. */
  static recentAfter(version) {
    return Math.max(0, version - RECENT_ENTRIES);
  }

  apply(entry) {
    this.version = entry.seq;
    if (this.recent.push(entry) > RECENT_ENTRIES) this.recent.shift();
    if (entry.status !== "applied") return;
    const { update, moves } = entry;
    if (update.type === "add_good") this.#addGood(update.good);
    if (update.type === "add_agent") this.#addAgent(update.agent);
    for (const { good, from, to, copies } of moves) {
      if (from !== null) this.#give(from, good, -copies);
      if (to !== null) this.#give(to, good, copies);
    }
    this.#edit(update);
    if (this.locksOnAssign) this.#lockGiven(update, moves);
  }

  /** Sums over all agents and goods. `shareOf` is a weight's part of the copies handed out. */
  totals() {
    const totals = { copies: 0, held: 0, weight: 0, emptyHanded: 0, mostHeld: 0, mostWeight: 0 };
    for (const good of this.goods.values()) totals.copies += good.copies;
    for (const { utility, size } of this.agents.values()) {
      totals.held += utility;
      totals.weight += size;
      totals.emptyHanded += utility === 0;
      totals.mostHeld = Math.max(totals.mostHeld, utility);
      totals.mostWeight = Math.max(totals.mostWeight, size);
    }
    const share = (size) => size && (totals.held * size) / totals.weight;
    const scale = Math.max(1, totals.mostHeld, Math.ceil(share(totals.mostWeight)));
    return { ...totals, scale, shareOf: (agent) => share(agent.size) };
  }

  #edit(update) {
    const agent = this.agents.get(update.agent);
    const good = this.goods.get(update.good);
    const copies = update.copies ?? 1;
    switch (update.type) {
      case "add_copies":
        return (good.copies += copies);
      case "remove_good":
        return update.copies == null ? this.goods.delete(good.id) : (good.copies -= copies);
      case "remove_agent":
        // Its locked copies leave with it.
        for (const [id, locked] of agent.locked) this.goods.get(id).copies -= locked;
        return this.agents.delete(agent.id);
      case "set_weight":
        return Object.assign(agent, weighed(update.weight));
      case "set_rule":
        return (this.rule = update.rule);
      case "lock":
        return add(agent.locked, good.id, copies);
      case "unlock":
        return add(agent.locked, good.id, -copies);
    }
  }

  #lockGiven(update, moves) {
    // A new agent's own locks are among the copies that it is given, and must not count twice.
    if (update.type === "create") for (const agent of this.agents.values()) agent.locked.clear();
    if (update.type === "add_agent") this.agents.get(update.agent.id).locked.clear();
    for (const { good, to, copies } of moves) {
      if (to !== null) add(this.agents.get(to).locked, good, copies);
    }
  }

  #addGood({ id, copies = 1, tags = {} }) {
    this.goods.set(id, { id, copies, tags, held: 0 });
  }

  #addAgent({ id, weight = 1, locked = {} }) {
    const locks = Object.entries(locked).map(([good, held]) => [good, held.length ?? held]);
    const agent = { id, ...weighed(weight), utility: 0, bundle: new Map() };
    this.agents.set(id, { ...agent, locked: new Map(locks.filter(([, copies]) => copies)) });
  }

  #give(agentId, good, copies) {
    const agent = this.agents.get(agentId);
    add(agent.bundle, good, copies);
    agent.utility += copies;
    this.goods.get(good).held += copies;
  }
}

/** The exact `weight` is for reading, and its rounded `size` for drawing. */
function weighed(weight) {
  const [above, below = 1] = String(weight).split("/");
  return { weight: String(weight), size: above / below };
}

function add(counts, key, more) {
  const count = (counts.get(key) ?? 0) + more;
  if (count) counts.set(key, count);
  else counts.delete(key);
}
