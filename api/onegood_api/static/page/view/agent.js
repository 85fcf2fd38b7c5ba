// One agent: its bundle, why it has no more, and its history.

import { chainPicture } from "../parts/chains.js";
import { button, openDialog, troubleBox } from "../parts/controls.js";
import { fill, h, keyedList, setText } from "../parts/dom.js";
import { coalesced } from "../parts/pacing.js";
import { counted, id, joined, lot, number, said } from "../parts/words.js";
import { pages } from "../service/log.js";
import { json } from "../service/requests.js";
import { fitsInPath } from "../service/subject.js";
import { entryList } from "./entries.js";

const ASKING_REST_MILLISECONDS = 1000;
const MOST_HISTORY = 50;
const MOST_GOODS = 200;

/** `change(kind, preset)` opens the form for an update. */
export function agentPanel(subject, name, { change, closed }) {
  const closing = new AbortController();
  const { signal } = closing;
  const trouble = troubleBox();
  const facts = h("p.quiet");
  const bundle = h("ul.holdings", { tabindex: -1 });
  const why = h("div.stack", h("p.quiet", "Asking…"));
  const beginning = h("p.quiet");
  const history = entryList("History");
  const actions = h(
    "div.actions",
    button("", "Change its weight", () => change("set_weight", { agent: name })),
  );
  const dialog = openDialog(
    ".drawer",
    id(name),
    h(
      "div.stack",
      facts,
      trouble.node,
      h("h3", "Its bundle"),
      bundle,
      actions,
      h("h3", "Why not more?"),
      why,
    ),
    h("div.stack", h("h3", "Its history"), history.node, beginning),
  );
  dialog.addEventListener("close", () => {
    closing.abort();
    closed(name);
  });

  let shown = null;
  let entries = [];
  let readUntil = 1; // the first entry names every agent, and holds the whole problem
  let readOf = null; // when the instance was created, since its name may be used again
  let members = [];
  const showBundle = keyedList(bundle, (holding) => JSON.stringify(holding), holdingRow);
  const ask = coalesced(
    () => trouble.attempt(() => Promise.all([explain(), recall()])),
    ASKING_REST_MILLISECONDS,
  );

  function holdingRow({ good, copies, locked, heldBy, mayChange }) {
    const offer = (kind, label) => {
      const control = button(".plain", label, () => change(kind, { agent: name, good }));
      control.ariaLabel = `${label} ${good}`;
      return control;
    };
    return h(
      "li",
      h("span.good", lot(good, copies)),
      h(
        "small",
        joined(heldBy.map(id), ", "),
        locked > 0 && ` ${copies > 1 ? number(locked) : ""} locked`,
      ),
      mayChange && [
        locked < copies && offer("lock", "Lock"),
        locked > 0 && offer("unlock", "Unlock"),
      ],
    );
  }

  function drawBundle() {
    const { agent, mayChange } = shown;
    const holding = ([good, copies]) => {
      const heldBy = members.filter(([, held]) => held === good).map(([member]) => member);
      return { good, copies, locked: agent.locked.get(good) ?? 0, heldBy, mayChange };
    };
    showBundle([...(agent?.bundle ?? [])].slice(0, MOST_GOODS).map(holding));
    actions.hidden = !(agent && mayChange);
  }

  async function explain() {
    const obstacle = obstacleTo(shown, name);
    const answer =
      !obstacle && (await json(`${subject.path}/agents/${encodeURIComponent(name)}`, { signal }));
    members = Object.entries(answer.members ?? {});
    fill(why, obstacle ? h("p.quiet", obstacle) : explanation(answer));
    drawBundle();
  }

  async function recall() {
    const { version, agent, created } = shown;
    if (created !== readOf) [entries, readUntil, readOf] = [[], 1, created];
    const utility = agent?.utility ?? 0;
    for await (const page of pages(subject, {
      after: readUntil,
      until: version,
      agent: name,
      signal,
    })) {
      entries = entries.concat(page.filter((entry) => entry.seq > readUntil));
      readUntil = entries.at(-1)?.seq ?? readUntil;
    }
    readUntil = Math.max(readUntil, version);
    const past = entries.filter((entry) => entry.seq <= version);
    history.show(past.slice(-MOST_HISTORY));
    setText(beginning, beginningOf(name, past, utility));
  }

  return {
    name,
    close: () => dialog.close(),
    /** In `standing`, `isFinal` is whether the server can explain this version. */
    show(allocation, totals, standing) {
      const agent = allocation.agents.get(name);
      const before = shown;
      shown = { agent, version: allocation.version, ...standing };
      setText(facts, factsOf(agent, allocation.version, totals));
      drawBundle();
      if (
        ["created", "version", "isFinal", "isConnected"].some(
          (fact) => before?.[fact] !== shown[fact],
        )
      )
        ask();
    },
  };
}

function factsOf(agent, version, totals) {
  if (!agent) return `There is no such agent at version ${number(version)}.`;
  const share = number(totals.shareOf(agent));
  const cut =
    agent.bundle.size > MOST_GOODS ? ` Only its first ${MOST_GOODS} goods are listed.` : "";
  const has = `Utility ${number(agent.utility)} at version ${number(version)}.`;
  return `${has} Its weight is ${agent.weight}, for a share of ${share}.${cut}`;
}

function obstacleTo({ agent, isFinal }, name) {
  if (!agent) return "It is not here to have any.";
  if (!isFinal)
    return "Only the latest version of an instance, or a job’s result, can be explained.";
  if (!fitsInPath(name))
    return "A browser cannot ask about an agent with this id. The onegood command can.";
  return null;
}

function explanation({ sentence, exchange, agent, utility, rival }) {
  if (!exchange.length) return h("p", said(sentence));
  const changes = [
    { agent, before: utility, after: utility + 1 },
    { agent: rival.agent, before: rival.held + 1, after: rival.held },
  ];
  return [
    h("p", said(sentence)),
    h("p.quiet", "What one more would take, and the rule does not allow:"),
    chainPicture({ update: {}, moves: exchange, changes }),
  ];
}

function beginningOf(name, entries, utility) {
  const earlier = entries.length - MOST_HISTORY;
  if (earlier > 0) return `${counted(earlier, "earlier entry", "earlier entries")} in the log.`;
  const first = entries.find((entry) => entry.status === "applied");
  if (first?.update.type === "add_agent" && first.update.agent.id === name) return "";
  const change = entries.flatMap((entry) => entry.changes).find((change) => change.agent === name);
  return `In the first allocation it had ${counted(change?.before ?? utility, "good")}.`;
}
