// Entries on the screen: one in full, and a list of them.

import { chainPicture } from "../parts/chains.js";
import { button } from "../parts/controls.js";
import { h, keyedList } from "../parts/dom.js";
import { amend } from "../parts/place.js";
import { id, number, time } from "../parts/words.js";
import { sentence } from "./sentences.js";

export const agentButton = (agent) => button(".name", id(agent), () => amend({ agent }));

export function entryBody(entry, name = id) {
  return [h(`p.sentence.${entry.status}`, sentence(entry)), chainPicture(entry, name)];
}

/** Newest first. Each leads to its version. */
export function entryList(label) {
  const node = h("ol.entries", { "aria-label": label });
  const show = keyedList(
    node,
    (entry) => entry.hash,
    (entry) => {
      const visit = () => {
        amend({ version: entry.seq, agent: null });
        scrollTo(0, 0);
      };
      const version = button(".name", `Version ${number(entry.seq)}`, visit);
      return h("li", h("small.stamp", version, time(entry.time)), entryBody(entry));
    },
  );
  return { node, show: (entries) => show(entries.toReversed()) };
}
