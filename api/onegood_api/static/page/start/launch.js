// The choice of a rule, and of running a job or opening a live instance.

import { field, textInput, troubleBox } from "../parts/controls.js";
import { h } from "../parts/dom.js";
import { linkTo } from "../parts/place.js";
import { rulePicker, ruleText } from "../parts/rules.js";
import { json, randomToken } from "../service/requests.js";
import { requireReachable, subject } from "../service/subject.js";

const freshName = () => `allocation-${randomToken(3)}`;

/** `formWith(parts)` gives the user's files as a form, with these parts added. */
export function launcher(formWith) {
  const trouble = troubleBox();
  const ruleForm = h("form", { onsubmit: (event) => event.preventDefault() });
  let suggestedName = freshName();
  const name = textInput({ required: true, value: suggestedName });
  const trace = h("input", { type: "checkbox" });
  let ownRule, rule, idempotencyKey;

  // A problem's own rule is left in its file, where its parameters are exact.
  const body = () => formWith(rule.value() === ownRule ? [] : [["rule", rule.value()]]);

  async function openInstance() {
    const instance = name.value;
    requireReachable(instance);
    await json(subject("instance", instance).path, { method: "PUT", body: body() });
    if (name.value === suggestedName) name.value = suggestedName = freshName();
    goTo({ instance });
  }

  async function runJob() {
    const query = { trace: trace.checked };
    const job = await json("v1/jobs", { method: "POST", query, body: body(), idempotencyKey });
    renewKey();
    goTo({ job: job.id });
  }

  /** Unless the user has gone elsewhere meanwhile. */
  function goTo(place) {
    if (ways.isConnected) location.hash = linkTo(place);
  }

  function way(title, about, control, label, work) {
    const onsubmit = (event) => {
      event.preventDefault();
      if (ruleForm.reportValidity()) trouble.attempt(work, event.submitter);
    };
    const go = h("div.actions", h("button.primary", label));
    return h("form.way", { onsubmit }, h("h4", title), h("p.quiet", about), control, go);
  }

  const ways = h(
    "div.pair",
    way(
      "Keep it live",
      "An instance stays fair while goods and agents come and go.",
      field("Name of the instance", name),
      "Open a live instance",
      openInstance,
    ),
    way(
      "Solve it once",
      "A job finds the allocation, and is kept for a while.",
      h("label.check", trace, "Add the goods one by one, so that I can step through them"),
      "Run a job",
      runJob,
    ),
  );
  const renewKey = () => (idempotencyKey = randomToken());
  return {
    node: h("div.stack", { oninput: renewKey }, ruleForm, ways, trouble.node),
    offer(problem) {
      renewKey();
      trouble.show("");
      if (ownRule === ruleText(problem.rule)) return; // the user's choice outlasts a new reading
      ownRule = ruleText(problem.rule);
      rule = rulePicker(problem.rule);
      ruleForm.replaceChildren(rule.node);
    },
  };
}
