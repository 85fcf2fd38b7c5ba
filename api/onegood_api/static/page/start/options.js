// The options for reading tables. They come from the service's own description.

import { field, textInput, troubleBox } from "../parts/controls.js";
import { fill, h } from "../parts/dom.js";
import { quotaPicker } from "../parts/quota.js";
import { json } from "../service/requests.js";

const CHOSEN_ELSEWHERE = ["file", "goods", "agents", "wants", "rule"];

export function readingOptions(changed) {
  let loading = null;
  let lastSettled = "[]";
  const controls = new Map();
  const trouble = troubleBox();
  const quota = quotaPicker(settle);
  // Enter makes no `change` in a field of several lines.
  const listeners = { onchange: settle, onkeyup: ({ key }) => key === "Enter" && settle() };
  const asked = h("div.fields", listeners);
  const others = h("div.fields", listeners);
  const details = h(
    "details",
    { ontoggle: load },
    h("summary", "Change how tables are read"),
    trouble.node,
    others,
  );

  function parts() {
    const typed = [...controls].flatMap(([name, { values }]) =>
      values().map((value) => [name, value]),
    );
    return quota.value() ? [...typed, ["quota", `${quota.value()}=1`]] : typed;
  }

  /** Reading the same again would take away the button that the user is about to click. */
  function settle() {
    const settled = JSON.stringify(parts());
    if (settled === lastSettled) return;
    lastSettled = settled;
    changed();
  }

  function load() {
    return (loading ??= trouble.attempt(fetchControls).finally(() => (loading = null)));
  }

  async function fetchControls() {
    if (controls.size) return;
    const { components } = await json("openapi.json");
    for (const [name, schema] of Object.entries(components.schemas.ProblemForm.properties)) {
      if (!CHOSEN_ELSEWHERE.includes(name)) controls.set(name, option(name, schema));
    }
    putAway();
  }

  function putAway() {
    fill(
      others,
      [...controls.values()].map(({ node }) => node),
    );
  }

  return {
    node: h("div.stack", quota.node, asked, details),
    parts,
    /** Only tables have notes. A whole problem holds its own quotas. */
    offerQuotas: ({ problem, notes }) => quota.offer(notes.length ? problem.goods : []),
    /** An error names the flags that would settle it. Their fields come forward. */
    async offerFlags(message) {
      if (!message.includes("--")) return;
      await load();
      for (const [name, { node }] of controls) {
        const isNamed = new RegExp(`${flag(name)}(?![\\w-])`).test(message);
        if (isNamed && node.parentNode !== asked) asked.append(node);
      }
    },
    clear() {
      for (const { control } of controls.values()) control.value = "";
      quota.clear();
      putAway();
      lastSettled = "[]";
    },
  };
}

const flag = (name) => `--${name.replaceAll("_", "-")}`;

function option(name, schema) {
  const choices = (schema.anyOf?.[0] ?? schema).enum;
  const isList = schema.type === "array";
  let control = textInput();
  if (isList) control = h("textarea", { rows: 1, spellcheck: "false" });
  if (choices)
    control = h(
      "select",
      ["", ...choices].map((choice) => h("option", choice)),
    );
  const node = field(
    h("code", flag(name)),
    control,
    `${schema.description}${isList ? " One a line." : ""}`,
  );
  return { node, control, values: () => control.value.split("\n").filter(Boolean) };
}
