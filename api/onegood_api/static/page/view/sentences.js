// An entry as a sentence: what was asked, and what came of it.

import { chainsOf, isNew, isWithdrawn } from "../parts/chains.js";
import { ruleName } from "../parts/rules.js";
import { copies, counted, id, joined, lot, number, said } from "../parts/words.js";

const MOST_MOVES_TOLD = 6;
const MOST_CHANGES_TOLD = 4;

const HEADLINES = {
  create: ({ problem }) =>
    `The first allocation, for ${counted(problem.agents.length, "agent")} and ${counted(problem.goods.length, "good")}`,
  add_good: ({ good }) => [
    "New good ",
    id(good.id),
    (good.copies ?? 1) !== 1 && ` with ${copies(good.copies)}`,
  ],
  add_copies: ({ good, copies: count = 1 }) => [
    count === 1 ? "New copy" : `${number(count)} new copies`,
    " of ",
    id(good),
  ],
  remove_good: ({ good, copies: count }) => [
    count != null && `${copies(count)} of `,
    id(good),
    " withdrawn",
  ],
  add_agent: ({ agent }) => ["New agent ", id(agent.id)],
  remove_agent: ({ agent }) => [id(agent), " leaves"],
  set_weight: ({ agent, weight }) => ["Weight of ", id(agent), ` set to ${weight}`],
  set_valuation: ({ agent }) => ["New wants for ", id(agent)],
  set_rule: ({ rule }) => `Rule changed to ${ruleName(rule)}`,
  lock: ({ agent, good, copies: count = 1 }) => [
    `${copies(count)} of `,
    id(good),
    " locked to ",
    id(agent),
  ],
  unlock: ({ agent, good, copies: count = 1 }) => [
    `${copies(count)} of `,
    id(good),
    " unlocked for ",
    id(agent),
  ],
};

export function sentence(entry) {
  const { update, status, error } = entry;
  const headline = HEADLINES[update.type]?.(update) ?? update.type;
  if (status === "rejected") return [headline, ": rejected. ", said(error)];
  return [headline, outcome(entry), "."];
}

function outcome({ update, moves, changes }) {
  if (update.type === "create") {
    return `: ${copies(moves.reduce((sum, move) => sum + move.copies, 0))} handed out`;
  }
  if (!moves.length) {
    const arrived = { add_good: update.good, add_copies: update }[update.type];
    return arrived && arrived.copies !== 0
      ? ": left spare, as nobody can take more"
      : ": nothing moves";
  }
  const chains = moves.length <= MOST_MOVES_TOLD ? chainsOf(moves) : [];
  return chains.length === 1 ? told(update, chains[0], changes) : [": ", summed(moves, changes)];
}

/** " → ana, who passes logic → ben, now 2" */
function told(update, chain, changes) {
  const holder = (agent, member) => {
    const change = changes.find((change) => change.agent === agent);
    return [
      id(agent),
      member && [" (", id(member), ")"],
      change && `, now ${number(change.after)}`,
    ];
  };
  const what = (move) => lot(move.good, move.copies);
  const passes = (move) =>
    move.to === null
      ? [" gives up ", what(move), !isWithdrawn(update, move) && ", which is now spare"]
      : [" passes ", what(move), " → ", holder(move.to, move.to_member)];
  const [first, ...rest] = chain;
  let opening;
  if (first.from !== null) {
    const hasChanged = changes.some((change) => change.agent === first.from);
    opening = [": ", holder(first.from, first.from_member), hasChanged && ",", passes(first)];
  } else {
    opening = [
      !isNew(update, first) && [": spare ", what(first)],
      " → ",
      holder(first.to, first.to_member),
    ];
  }
  return [opening, rest.map((move) => [", who", passes(move)])];
}

function summed(moves, changes) {
  if (!changes.length) return `${counted(moves.length, "move")}, and no utility changes`;
  if (changes.length <= MOST_CHANGES_TOLD) {
    const each = ({ agent, before, after }) => [
      id(agent),
      ` ${after > before ? "gains" : "loses"} ${number(Math.abs(after - before))}`,
    ];
    return joined(changes.map(each), ", ");
  }
  const gainers = changes.filter(({ before, after }) => after > before).length;
  const some = (count, verb) =>
    count ? counted(count, `agent ${verb}s`, `agents ${verb}`) : `nobody ${verb}s`;
  return `${some(gainers, "gain")}, and ${some(changes.length - gainers, "lose")}`;
}
