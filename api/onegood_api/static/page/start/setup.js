// From the user's files to a job or an instance: choose them, see how they were read, and run.

import { troubleBox } from "../parts/controls.js";
import { fill, h } from "../parts/dom.js";
import { json } from "../service/requests.js";
import { fileChooser } from "./files.js";
import { launcher } from "./launch.js";
import { readingOptions } from "./options.js";
import { readingSummary } from "./reading.js";

export function setup() {
  const trouble = troubleBox();
  const files = fileChooser(read, trouble);
  const options = readingOptions(read);
  const launch = launcher(formWith);
  const progress = h("p.quiet", { role: "status" });
  const summary = h("div.stack");
  const reading = step("See how they were read", progress, trouble.node, summary, options.node);
  const running = step("Choose a rule, and run", launch.node);
  let latest = new AbortController();

  function formWith(more = []) {
    const form = new FormData();
    for (const [name, value] of [...files.parts(), ...options.parts(), ...more])
      form.append(name, value);
    return form;
  }

  async function read() {
    latest.abort();
    latest = new AbortController();
    const current = latest.signal;
    reading.hidden = !files.parts().length;
    running.hidden = true;
    trouble.show("");
    fill(summary);
    if (reading.hidden) return options.clear();
    progress.textContent = "Reading…";
    try {
      if (new Map(files.parts()).size < files.parts().length) {
        throw new Error(
          "Two files are said to hold the same thing. Say what each one holds, or remove one.",
        );
      }
      const answer = await json("v1/convert", {
        method: "POST",
        body: formWith(),
        signal: current,
      });
      fill(summary, readingSummary(answer));
      options.offerQuotas(answer);
      launch.offer(answer.problem);
      running.hidden = false;
      progress.textContent = "Read. Nothing is stored until you run it.";
    } catch (error) {
      if (current.aborted) return;
      progress.textContent = "";
      trouble.show(error.message);
      await options.offerFlags(error.message);
    }
  }

  reading.hidden = running.hidden = true;
  return {
    node: h("ol.card.steps", step("Choose your files", files.node), reading, running),
    async replaceFiles(given) {
      options.clear();
      await files.replace(given);
      reading.querySelector("h3").focus();
      reading.scrollIntoView();
    },
  };
}

const step = (title, ...content) => h("li.stack", h("h3", { tabindex: -1 }, title), content);
