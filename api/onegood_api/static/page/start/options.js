// The options for reading tables. They come from the service's own description.

import { field, textInput, troubleBox } from "../parts/controls.js";
import { fill, h } from "../parts/dom.js";
import { json } from "../service/requests.js";

const CHOSEN_ELSEWHERE = ["file", "goods", "agents", "wants", "rule"];

export function readingOptions(changed, signal) {
  const controls = new Map();
  const trouble = troubleBox();
  const asked = h("div.fields", { onchange: changed });
  const others = h("div.fields", { onchange: changed });
  const details = h(
    "details",
    { ontoggle: () => trouble.attempt(load) },
    h("summary", "Change how tables are read"),
    trouble.node,
    others,
  );

  async function load() {
    if (controls.size) return;
    const { components } = await json("openapi.json", { signal });
    for (const [name, schema] of Object.entries(components.schemas.ProblemForm.properties)) {
      if (!CHOSEN_ELSEWHERE.includes(name)) controls.set(name, option(name, schema));
    }
    fill(
      others,
      [...controls.values()].map(({ node }) => node),
    );
  }

  return {
    node: h("div.stack", asked, details),
    parts: () =>
      [...controls].flatMap(([name, { values }]) => values().map((value) => [name, value])),
    /** An error names the flags that would settle it. Their fields come forward. */
    async offerFor(message) {
      if (!message.includes("--")) return;
      await trouble.attempt(load);
      for (const [name, { node }] of controls) {
        const isNamed = new RegExp(`${flag(name)}(?![\\w-])`).test(message);
        if (isNamed && node.parentNode !== asked) asked.append(node);
      }
    },
    clear() {
      for (const { control } of controls.values()) control.value = "";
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
