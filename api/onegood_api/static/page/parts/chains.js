// An entry's moves as chains of swaps, and their picture.

import { h } from "./dom.js";
import { counted, id, lot, number } from "./words.js";

const MOST_MOVES = 60;
const MOST_CHAINS = 3;

/** Lists of moves in which each taker is the next giver. Only an entry's first moves are linked. */
export function chainsOf(moves) {
  const left = moves.slice(0, MOST_MOVES);
  const feeds = (a, b) => a !== b && a.to !== null && a.to === b.from && a.copies === b.copies;
  const chains = [];
  while (left.length) {
    const chain = [];
    let next = Math.max(
      0,
      left.findIndex((move) => !left.some((other) => feeds(other, move))),
    );
    while (next >= 0) {
      chain.push(...left.splice(next, 1));
      const following = left.filter((move) => feeds(chain.at(-1), move));
      // A swap between an agent's own members comes before the copy leaves that agent.
      next = left.indexOf(following.find((move) => move.from === move.to) ?? following[0]);
    }
    chains.push(chain);
  }
  return chains;
}

/** Whether `move` brings in a copy that the update has just added. */
export function isNew({ type, good }, move) {
  if (move.from !== null) return false;
  return (
    (type === "add_good" && good.id === move.good) || (type === "add_copies" && good === move.good)
  );
}

export const isWithdrawn = ({ type, good }, move) =>
  move.to === null && type === "remove_good" && good === move.good;

/** `name(agent)` draws an agent's id, perhaps as a button. */
export function chainPicture({ update, moves, changes }, name = id) {
  if (update.type === "create" || !moves.length) return null;
  const chains = chainsOf(moves).slice(0, MOST_CHAINS);
  const more = moves.length - chains.flat().length;

  function stop(agent, members, pool) {
    if (agent === null) return h("span.stop.pool", pool);
    const change = changes.find((change) => change.agent === agent);
    const [tone, note] = change
      ? [
          change.after > change.before ? "gains" : "loses",
          `${number(change.before)} → ${number(change.after)}`,
        ]
      : ["keeps", "swaps"];
    const named = [...new Set(members)].filter(Boolean);
    return h(
      `span.stop.${tone}`,
      name(agent),
      named.map((member) => h("small", id(member))),
      h("small.note", note),
    );
  }

  function draw(chain) {
    const [first] = chain;
    const hops = chain.map((move, step) =>
      h(
        "li",
        { "--step": step + 1 },
        h("span.hop", h("span.good", lot(move.good, move.copies)), h("span.unseen", " to ")),
        stop(
          move.to,
          [move.to_member, chain[step + 1]?.from_member],
          isWithdrawn(update, move) ? "withdrawn" : "spare",
        ),
      ),
    );
    const start = stop(first.from, [first.from_member], isNew(update, first) ? "new" : "spare");
    return h("ol.chain", { "aria-label": "Swap chain" }, h("li", start), hops);
  }

  return h(
    "div.chains",
    chains.map(draw),
    more > 0 && h("p.quiet", `and ${counted(more, "more move")}`),
  );
}
