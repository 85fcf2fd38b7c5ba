// Offers the result and the log as files.

import { button, openDialog, troubleBox } from "../parts/controls.js";
import { h } from "../parts/dom.js";
import { number } from "../parts/words.js";
import { download } from "../service/downloads.js";
import { hasResult } from "../service/subject.js";

const FORMATS = { xlsx: "Excel", csv: "CSV", json: "JSON", jsonl: "JSON Lines" };
const LONGEST_STEM = 50;

export function openDownloads(subject, status, version) {
  const trouble = troubleBox();
  const stem = [...subject.name.replace(/[^\p{L}\p{N}_-]/gu, "_")].slice(0, LONGEST_STEM).join("");

  function group(title, about, what, path, query, formats) {
    const offer = (format) => {
      const save = () => download(path, { ...query, format }, `${stem}-${what}.${format}`);
      const control = button("", FORMATS[format], () => trouble.attempt(save, control));
      control.ariaLabel = `${title} as ${FORMATS[format]}`;
      return control;
    };
    return [h("h3", title), h("p.quiet", about), h("div.actions", formats.map(offer))];
  }

  const [when, query] = subject.isJob
    ? ["in the end", {}]
    : [`at version ${number(version)}`, { version }];
  openDialog(
    ".narrow",
    "Download",
    h(
      "div.stack",
      hasResult(status) &&
        group("The result", `Who has what ${when}.`, "allocation", subject.resultPath, query, [
          "xlsx",
          "csv",
          "json",
        ]),
      group("The log", "Every entry, from the first.", "log", `${subject.path}/events`, {}, [
        "csv",
        "jsonl",
      ]),
      trouble.node,
    ),
  );
}
