// Makes an update: fill in a form, see what it would do, and then apply exactly that.

import { button, field, openDialog, troubleBox } from "../parts/controls.js";
import { fill, h } from "../parts/dom.js";
import { randomToken } from "../service/requests.js";
import { previewUpdate, sendUpdate } from "../service/updates.js";
import { entryBody } from "./entries.js";
import { FORMS } from "./forms.js";

export function openChange(subject, allocation, firstKind = "add_copies", preset = {}) {
  let form;
  let previewed = null;
  const trouble = troubleBox();
  const options = [...FORMS].map(([value, { title }]) =>
    h("option", { value, selected: value === firstKind }, title),
  );
  const kind = h("select", { autofocus: true, onchange: drawForm }, options);
  const fields = h("div.stack");
  const outcome = h("div.preview", { role: "status" });
  const previewButton = h("button", "Preview");
  const applyButton = button(".primary", "Apply", () => trouble.attempt(apply, applyButton));
  const onsubmit = (event) => {
    event.preventDefault();
    trouble.attempt(preview, previewButton);
  };
  const updateText = () => form.text?.() ?? JSON.stringify({ type: kind.value, ...form.read() });

  function drawForm() {
    form = FORMS.get(kind.value).draw(allocation, preset);
    fill(fields, form.fields);
    forget();
  }

  function forget() {
    offer(null);
    fill(outcome);
    trouble.show("");
  }

  function offer(update) {
    previewed = update;
    applyButton.hidden = !update;
    previewButton.classList.toggle("primary", !update);
  }

  async function preview() {
    const text = updateText();
    const entry = await previewUpdate(subject, text);
    if (text !== updateText()) return; // edited meanwhile
    fill(outcome, h("h3", "Preview: nothing has changed yet"), entryBody(entry));
    offer(entry.status === "applied" ? { text, version: entry.seq - 1, key: randomToken() } : null);
    applyButton.parentNode.scrollIntoView({ block: "nearest" });
  }

  async function apply() {
    const { text, version, key } = previewed;
    try {
      await sendUpdate(subject, text, version, key);
      dialog.close();
    } catch (error) {
      if (error.status !== 409) throw error;
      await preview();
      trouble.show(
        `Not applied, since another update came first (${error.message}). The preview is now up to date.`,
      );
    }
  }

  drawForm();
  const dialog = openDialog(
    "",
    "Make a change",
    h(
      "form.stack",
      { onsubmit, oninput: forget },
      field("What changes?", kind),
      fields,
      outcome,
      trouble.node,
      h("div.actions", previewButton, applyButton),
    ),
  );
}
