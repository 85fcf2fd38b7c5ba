// How the server read the user's files: its notes, and the start of the problem.

import { h } from "../parts/dom.js";
import { copies, counted, id, joined, number, said } from "../parts/words.js";

const MOST_ROWS = 5;
const MOST_WANTS = 6;

export function readingSummary({ problem: { agents, goods }, notes }) {
  const total = goods.reduce((sum, good) => sum + (good.copies ?? 1), 0);
  return [
    h(
      "p.read",
      `${counted(agents.length, "agent")}, and ${counted(goods.length, "good")} with ${copies(total)} in all.`,
    ),
    notes.length > 0 &&
      h(
        "ul.notes",
        notes.map((note) => h("li", said(note))),
      ),
    h(
      "div.pair",
      sample(["Agent", "Weight", "Wants"], agents, (agent) => [
        id(agent.id),
        agent.weight ?? 1,
        wants(agent.valuation),
      ]),
      sample(["Good", "Copies", "Tags"], goods, (good) => [
        id(good.id),
        number(good.copies ?? 1),
        tags(good.tags),
      ]),
    ),
  ];
}

function sample(headers, items, cells) {
  const more = items.length - MOST_ROWS;
  return h(
    "table.sample",
    h(
      "thead",
      h(
        "tr",
        headers.map((text) => h("th", { scope: "col" }, text)),
      ),
    ),
    h(
      "tbody",
      items.slice(0, MOST_ROWS).map((item) =>
        h(
          "tr",
          cells(item).map((content) => h("td", content)),
        ),
      ),
      more > 0 && h("tr", h("td.quiet", { colspan: headers.length }, `and ${number(more)} more`)),
    ),
  );
}

function wants({ kind = "approval", wants: selector, limit, quotas = [], members }) {
  if (members) return `a good for each of ${counted(members.length, "member")}`;
  if (kind !== "approval") return `what its ${kind} valuation allows`;
  const most = [
    ...(limit == null ? [] : [number(limit)]),
    ...quotas.map((quota) => [
      number(quota.limit),
      quota.each ? [" for each ", id(quota.each)] : " of certain goods",
    ]),
  ];
  return [
    selected(selector),
    most.length > 0 && h("span.quiet", " (at most ", joined(most, ", and "), ")"),
  ];
}

function selected(selector) {
  if (selector === "all") return "every good";
  if (!Array.isArray(selector))
    return selector.tags ? "goods with certain tags" : selected(selector.ids ?? []);
  if (!selector.length) return "nothing";
  const more = selector.length - MOST_WANTS;
  return [
    joined(selector.slice(0, MOST_WANTS).map(id), ", "),
    more > 0 && ` and ${number(more)} more`,
  ];
}

function tags(given = {}) {
  return joined(
    Object.entries(given).map(([tag, value]) => [id(tag), ": ", id(value)]),
    ", ",
  );
}
