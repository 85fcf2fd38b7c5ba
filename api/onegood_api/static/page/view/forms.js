// A form for each kind of update. `draw` gives its fields, and `read` for their values.

import { field, textInput } from "../parts/controls.js";
import { fill, h } from "../parts/dom.js";
import { pickOne, pickSome } from "../parts/pickers.js";
import { quotaPicker } from "../parts/quota.js";
import { rulePicker } from "../parts/rules.js";

const WEIGHT_HINT = "A positive number, or a fraction such as 1/3.";

export const FORMS = new Map([
  ["add_copies", { title: "Add copies of a good", draw: copiesForm }],
  ["add_good", { title: "Add a new good", draw: goodForm }],
  ["add_agent", { title: "Add an agent", draw: agentForm }],
  ["set_weight", { title: "Change a weight", draw: weightForm }],
  [
    "lock",
    {
      title: "Lock a good to its holder",
      draw: lockForm("bundle", "A locked copy never moves again."),
    },
  ],
  [
    "unlock",
    {
      title: "Unlock a good",
      draw: lockForm("locked", "It moves at once if the rule demands it."),
    },
  ],
  ["remove_good", { title: "Withdraw copies of a good", draw: copiesForm }],
  ["remove_agent", { title: "Remove an agent", draw: leavingForm }],
  ["set_rule", { title: "Change the rule", draw: ruleForm }],
  ["json", { title: "Write any update as JSON", draw: jsonForm }],
]);

const keys = (map) => [...map.keys()];

const countInput = (attributes) =>
  h("input", {
    type: "number",
    min: 0,
    max: Number.MAX_SAFE_INTEGER,
    inputmode: "numeric",
    ...attributes,
  });

function copiesForm({ goods }, preset) {
  const good = pickOne("Good", keys(goods), preset.good);
  const copies = countInput({ value: 1, required: true });
  return {
    fields: [good.node, field("Copies", copies)],
    read: () => ({ good: good.value(), copies: copies.valueAsNumber }),
  };
}

function goodForm({ agents }) {
  const name = textInput({ required: true });
  const copies = countInput({ value: 1, required: true });
  const tags = h("textarea", { rows: 1, spellcheck: "false" });
  const wanters = pickSome("Who wants it?", keys(agents));
  return {
    fields: [
      field("Name", name),
      field("Copies", copies),
      wanters.node,
      field(
        "Tags",
        tags,
        "Optional, one a line, such as slot=Mon 9. Agents who want a tag, or all goods, want it anyway.",
      ),
    ],
    read: () => ({
      good: { id: name.value, copies: copies.valueAsNumber, tags: tagsIn(tags.value) },
      wanted_by: wanters.value(),
    }),
  };
}

function tagsIn(text) {
  const tags = new Map();
  for (const line of text.split("\n").filter((line) => line.trim())) {
    const [tag, value] = line.split(/=(.*)/).map((part) => part.trim());
    if (value === undefined) throw new Error(`Tags: write "${line}" as a tag, an = and a value.`);
    if (tags.has(tag)) throw new Error(`Tags: "${tag}" is given twice.`);
    tags.set(tag, value);
  }
  return tags.size ? Object.fromEntries(tags) : undefined;
}

function agentForm({ goods }) {
  const name = textInput({ required: true });
  const weight = textInput({ value: 1, required: true });
  const wants = pickSome("Which goods does it want?", keys(goods));
  const all = h("input", { type: "checkbox", onchange: () => (wants.node.hidden = all.checked) });
  const limit = countInput();
  const once = h("input", { type: "checkbox", checked: goods.size > 1 });
  const quota = quotaPicker();
  quota.offer(goods.values());
  const valuation = () => ({
    wants: all.checked ? "all" : wants.value(),
    limit: limit.value ? limit.valueAsNumber : undefined,
    per_good: once.checked ? 1 : undefined,
    quotas: quota.value() ? [{ each: quota.value(), limit: 1 }] : undefined,
  });
  return {
    fields: [
      field("Name", name),
      field("Weight", weight, WEIGHT_HINT),
      wants.node,
      h("label.check", all, "It wants every good, and any that come later"),
      field("Limit", limit, "Optional: the most copies that it can use in all."),
      h("label.check", once, "It can use only one copy of each good"),
      quota.node,
    ],
    read: () => ({ agent: { id: name.value, weight: weight.value, valuation: valuation() } }),
  };
}

function weightForm({ agents }, preset) {
  const weight = textInput({ required: true });
  const agent = pickOne("Agent", keys(agents), preset.agent, (name) => {
    weight.value = agents.get(name)?.weight ?? "";
  });
  return {
    fields: [agent.node, field("Weight", weight, WEIGHT_HINT)],
    read: () => ({ agent: agent.value(), weight: weight.value }), // as text, which stays exact
  };
}

/** For the copies in an agent's `bundle`, or those that are `locked`. */
function lockForm(holdings, hint) {
  return ({ agents }, preset) => {
    const holders = keys(agents).filter((name) => agents.get(name)[holdings].size);
    const copies = countInput({ value: 1, required: true });
    const goodField = h("div");
    let good;
    const agent = pickOne("Agent", holders, preset.agent, (name) => {
      good = pickOne("Good", keys(agents.get(name)?.[holdings] ?? new Map()), preset.good);
      fill(goodField, good.node);
    });
    return {
      fields: [agent.node, goodField, field("Copies", copies, hint)],
      read: () => ({ agent: agent.value(), good: good.value(), copies: copies.valueAsNumber }),
    };
  };
}

function leavingForm({ agents }, preset) {
  const agent = pickOne("Agent", keys(agents), preset.agent);
  return { fields: agent.node, read: () => ({ agent: agent.value() }) };
}

function ruleForm({ rule: current }) {
  const rule = rulePicker(current);
  return { fields: rule.node, read: () => ({ rule: rule.value() }) };
}

/** What the user writes is sent as it is, so this form gives `text` in place of `read`. */
function jsonForm() {
  const placeholder = '{"type": "set_valuation", "agent": "ana", "valuation": {"wants": "all"}}';
  const json = h("textarea", { rows: 6, required: true, spellcheck: "false", placeholder });
  return { fields: field("Update", json), text: () => json.value };
}
