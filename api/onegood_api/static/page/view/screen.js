// The view of a job or an instance, at its latest version or at an earlier one.

import { card } from "../parts/controls.js";
import { h } from "../parts/dom.js";
import { coalesced } from "../parts/pacing.js";
import { amend, place } from "../parts/place.js";
import { Follower } from "../service/follower.js";
import { hasResult } from "../service/subject.js";
import { EXAMPLES } from "../start/examples.js";
import { agentPanel } from "./agent.js";
import { agentsTable } from "./agents.js";
import { openChange } from "./change.js";
import { entryList } from "./entries.js";
import { goodsPicture } from "./goods.js";
import { heading } from "./heading.js";
import { openDownloads } from "./saving.js";
import { sharesPicture } from "./shares.js";
import { stage } from "./stage.js";
import { Stepper } from "./stepper.js";
import { tour } from "./tour.js";
import { warningsBox } from "./warnings.js";

const DRAWING_REST_MILLISECONDS = 100;

export function viewScreen(subject, signal) {
  let agent = null;
  let panel = null;

  const redraw = coalesced(draw, DRAWING_REST_MILLISECONDS);
  const follower = new Follower(subject, signal, () => {
    stepper.reconsider();
    redraw();
  });
  const stepper = new Stepper(follower, redraw);

  const example = !subject.isJob && EXAMPLES.get(place().example);
  const guide = example ? tour(subject, example) : null;
  const top = heading(subject, {
    change,
    save: () => openDownloads(subject, follower.status, stepper.allocation.version),
    retry: () => follower.follow(),
  });
  const entry = stage((version) => stepper.stepTo(version), guide?.node);
  const cards = [warningsBox(), sharesPicture(), goodsPicture(), agentsTable()];
  const log = entryList("Entries");
  const board = h(
    "div.board",
    { hidden: true },
    entry.node,
    cards.map(({ node }) => node),
    card(".log", "What has happened", log.node),
  );

  function change(kind, preset) {
    stepper.stepTo(null);
    openChange(subject, follower.allocation, kind, preset);
  }

  function closed(name) {
    if (signal.aborted || panel?.name !== name) return; // the URL has moved on already
    panel = agent = null;
    amend({ agent });
  }

  function draw() {
    if (signal.aborted) return;
    const { allocation } = stepper;
    const totals = allocation?.totals();
    top.show(follower, allocation, totals, stepper.trouble);
    board.hidden = !allocation;
    if (!allocation) return;
    const isPast = allocation !== follower.allocation;
    entry.show(allocation, stepper.wanted, follower.allocation.version);
    guide?.show(follower.allocation, isPast);
    for (const { show } of cards) show(allocation, totals);
    log.show(allocation.recent);
    if (agent !== null) panel ??= agentPanel(subject, agent, { change, closed });
    panel?.show(allocation, totals, {
      created: follower.status.created,
      isFinal: !isPast && hasResult(follower.status),
      isConnected: !follower.trouble,
      mayChange: !isPast && !subject.isJob,
    });
  }

  follower.follow();
  return {
    node: h("div.view", top.node, board),
    moveTo(here) {
      agent = here.agent;
      if (panel && panel.name !== agent) {
        panel.close();
        panel = null;
      }
      stepper.readUrl(here.version);
      redraw();
    },
  };
}
