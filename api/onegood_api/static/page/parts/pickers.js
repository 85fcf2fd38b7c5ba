// Choosing among ids, of which there may be very many. Ids are picked and never retyped.

import { field, textInput } from "./controls.js";
import { fill, h } from "./dom.js";
import { id, matching, number } from "./words.js";

const MOST_SHOWN = 40;

/** `picked(id)` hears of the first choice, and of each one after it. */
export function pickOne(label, ids, first, picked = () => {}) {
  const select = h("select", { required: true, onchange: () => picked(select.value) });
  const show = (found) => {
    fill(
      select,
      found.map((text) => h("option", { value: text }, text)),
    );
    picked(select.value);
  };
  const search = searchFor(label, ids, show, first);
  return { node: h("div.picker", field(label, select), search), value: () => select.value };
}

export function pickSome(label, ids) {
  const chosen = new Set();
  const list = h("div.choices");
  const choice = (text) => {
    const onchange = ({ target }) => (target.checked ? chosen.add(text) : chosen.delete(text));
    return h(
      "label",
      h("input", { type: "checkbox", checked: chosen.has(text), onchange }),
      id(text),
    );
  };
  const search = searchFor(label, ids, (found) => {
    fill(list, [...new Set([...chosen, ...found])].map(choice));
  });
  return { node: h("fieldset.picker", h("legend", label), search, list), value: () => [...chosen] };
}

/** Shows the first few ids, and gives a search box if there are more. */
function searchFor(label, ids, show, first) {
  const ordered = (found, best) => [
    ...found.filter((text) => text === best),
    ...found.filter((text) => text !== best),
  ];
  show(ordered(ids, first).slice(0, MOST_SHOWN));
  if (ids.length <= MOST_SHOWN) return null;
  return textInput({
    type: "search",
    "aria-label": `Search: ${label}`,
    placeholder: `Search all ${number(ids.length)}`,
    oninput: ({ target: { value } }) =>
      show(ordered(ids.filter(matching(value)), value).slice(0, MOST_SHOWN)),
  });
}
