// The commonest quota, such as one course for each time slot, offered from the goods' tags.

import { field } from "./controls.js";
import { fill, h } from "./dom.js";

/** It offers one tag at a time, since the quotas of two would most likely cross. */
export function quotaPicker(changed) {
  const select = h("select", { onchange: changed });
  const node = field(
    "Do some goods exclude each other?",
    select,
    "Such as courses that share a time slot.",
  );
  const option = (chosen) => (value) =>
    h(
      "option",
      { value, selected: value === chosen },
      value ? `Yes: an agent takes at most one for each ${value}` : "No",
    );
  node.hidden = true;
  return {
    node,
    /** The chosen tag, or "". */
    value: () => select.value,
    offer(goods) {
      const tags = sharedTags(goods);
      if (select.value) tags.add(select.value);
      fill(select, ["", ...tags].map(option(select.value)));
      node.hidden = !tags.size;
    },
    clear() {
      fill(select);
      node.hidden = true;
    },
  };
}

/** Those for which two goods have the same value. */
function sharedTags(goods) {
  const [seen, shared] = [new Set(), new Set()];
  for (const { tags } of goods) {
    for (const [tag, value] of Object.entries(tags ?? {})) {
      const pair = JSON.stringify([tag, value]);
      if (seen.has(pair)) shared.add(tag);
      seen.add(pair);
    }
  }
  return shared;
}
