// The view of a job or an instance, at its latest version or at an earlier one.

import { card } from "../parts/controls.js";
import { h } from "../parts/dom.js";
import { coalesced } from "../parts/pacing.js";
import { amend, place } from "../parts/place.js";
import { Follower } from "../service/follower.js";
import { allocationAt } from "../service/versions.js";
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
import { tour } from "./tour.js";

const DRAWING_REST_MILLISECONDS = 100;
const STEPPING_REST_MILLISECONDS = 150; // also keeps a dragged slider within browsers' limits on history

export function viewScreen(subject, signal) {
  let wanted = { version: null, agent: null };
  let past = null;
  let pastTrouble = null;
  let panel = null;
  let published = null;

  const redraw = coalesced(draw, DRAWING_REST_MILLISECONDS);
  const visit = coalesced(fetchPast, STEPPING_REST_MILLISECONDS);
  const follower = new Follower(subject, signal, () => {
    if (wanted.version && !past) visit();
    redraw();
  });
  const isPastWanted = () => wanted.version !== null && wanted.version < follower.allocation?.version;
  const shown = () => (isPastWanted() && past) || follower.allocation;

  const example = !subject.isJob && EXAMPLES.get(place().example);
  const guide = example ? tour(subject, example) : null;
  const top = heading(subject, { change, save: () => openDownloads(subject, shown().version) });
  const latestEntry = stage(stepTo, guide?.node);
  const pictures = [sharesPicture(), goodsPicture(), agentsTable()];
  const log = entryList("Entries");
  const body = h(
    "div.board",
    { hidden: true },
    latestEntry.node,
    pictures.map(({ node }) => node),
    card(".log", "What has happened", log.node),
  );

  function stepTo(version) {
    wanted = { ...wanted, version };
    visit();
    redraw();
  }

  function change(kind, preset) {
    stepTo(null);
    openChange(subject, follower.allocation, kind, preset);
  }

  async function fetchPast() {
    const { version } = wanted;
    if (signal.aborted) return;
    if (published !== version) amend({ version: (published = version) });
    pastTrouble = null;
    try {
      if (!isPastWanted()) past = null;
      else if (past?.version !== version) past = await allocationAt(subject, version, signal);
    } catch (error) {
      [past, pastTrouble] = [null, error.message];
    }
    redraw();
  }

  function draw() {
    if (signal.aborted) return;
    const allocation = shown();
    const totals = allocation?.totals();
    top.show(follower, allocation, totals, pastTrouble);
    body.hidden = !allocation;
    if (!allocation) return;
    const isPast = allocation !== follower.allocation;
    latestEntry.show(allocation, wanted.version, follower.allocation.version);
    guide?.show(follower.allocation, isPast);
    for (const picture of pictures) picture.show(allocation, totals);
    log.show(allocation.recent);
    if (wanted.agent !== null) panel ??= agentPanel(subject, wanted.agent, change);
    panel?.show(allocation, totals, {
      isFinal: !isPast && ["ready", "succeeded"].includes(follower.status.status),
      isConnected: !follower.trouble,
      mayChange: !isPast && !subject.isJob,
    });
  }

  follower.follow();
  return {
    node: h("div.view", top.node, body),
    moveTo(here) {
      if (panel && panel.name !== here.agent) {
        panel.close();
        panel = null;
      }
      // The URL lags behind a slider that is being dragged, so only a change in it counts.
      const version = here.version === published ? wanted.version : here.version;
      published = here.version;
      wanted = { version, agent: here.agent };
      visit();
      redraw();
    },
  };
}
