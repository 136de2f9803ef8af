// A form that shows each of the server's faults at the field that it names.
import { h } from "../lib/dom.js";
import { parseIdentifier } from "../lib/path.js";
import { button } from "../lib/widgets.js";

/** form takes the path of what its content edits. submit may throw; cancel is optional. */
export function form({ path, content, label, submit, cancel, danger }) {
  const send = h(danger ? "button.primary.danger" : "button.primary", { type: "submit" }, label);
  const footer = h("footer", cancel && button("Cancel", cancel, ".quiet"), send);
  const element = h("form", content, footer);
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (element.ariaBusy === "true") return;
    element.ariaBusy = "true";
    clearFaults(element);
    try {
      await submit();
    } catch (error) {
      (error.faults ?? [error]).forEach((fault, i) => showFault(element, path, fault, `fault-${i}`));
      (element.querySelector("[aria-invalid]") ?? send).focus();
    }
    element.ariaBusy = "false";
  };
  return element;
}

function clearFaults(element) {
  for (const message of element.querySelectorAll(".fault")) message.remove();
  for (const control of element.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
}

function showFault(element, path, fault, id) {
  // The position is in a request that the user never saw.
  const message = h("p.fault", { id, role: "alert" }, fault.message.replace(/ \((line \d+, column \d+|byte \d+|\d+:\d+)\)$/, ""));
  const steps = parseIdentifier(fault.path ?? "");
  // An entry with a bad or missing key has no path, so the fault is at its list and names the key.
  const [, ...names] = fault.message.match(/^([\w.-]+): |\bkey ([\w.-]+)/) ?? [];
  const key = steps.length > 0 && steps.at(-1).keys.length === 0 && names.find(Boolean);
  const field = leadsElsewhere(steps, path) ? undefined : fieldAt(element, key ? [...steps, { id: `${steps.at(-1).id}/${key}`, keys: [] }] : steps);
  if (fault.path && !field?.dataset.id.startsWith(steps.at(-1).id)) message.append(h("code", fault.path));
  if (!field) return element.lastChild.before(message);
  for (let group = field.closest("details"); group; group = group.parentElement.closest("details")) group.open = true;
  if (field.matches(".group")) return field.append(message);
  field.children[1].after(message);
  const control = field.querySelector("input, select, textarea");
  control?.setAttribute("aria-invalid", "true");
  control?.setAttribute("aria-describedby", id);
}

const sameKeys = (a, b) => a.length === b.length && a.every((key, i) => key === b[i]);

/** leadsElsewhere reports whether a fault is in another entry than the one that is edited. */
function leadsElsewhere(steps, path) {
  return steps.some((step, i) => path[i]?.node.id === step.id && path[i].keys && step.keys.length > 0 && !sameKeys(step.keys, path[i].keys));
}

/** fieldAt returns the field of the last step that has one, in the entry that the steps name. */
function fieldAt(element, steps) {
  const entries = [...element.querySelectorAll("[data-entry-of]")];
  let scope = element;
  let field;
  for (const { id, keys } of steps) {
    const candidates = [...scope.querySelectorAll("[data-id]")].filter((candidate) => candidate.dataset.id === id);
    if (candidates.length === 1) [field] = candidates;
    scope = entries.find((entry) => entry.dataset.entryOf === id && scope.contains(entry) && sameKeys(entry.entryKeys() ?? [null], keys)) ?? scope;
  }
  return field;
}
