// One value, as text.
import { h } from "../lib/dom.js";
import { lexical, stringify } from "../lib/json.js";

const MAX_SHOWN = 20000;

export const clip = (text, most = MAX_SHOWN) => (text.length > most ? `${text.slice(0, most)}…` : text);

/** showValue takes undefined for a node that is not there. */
export function showValue(node, value, most) {
  if (value === undefined) {
    // Whether a default is in use in a case or under a when is the server's to say.
    const hasDefault = node.defaults && !node.case && !node.when;
    return hasDefault ? h("span.value.muted", node.defaults.join(", "), units(node), h("span.unit", " (default)")) : h("span.value.muted", "–");
  }
  if (node.kind !== "leaf" && node.kind !== "leaf-list") return h("span.value", clip(stringify(value, "  "), most));
  if (Array.isArray(value)) return h("span.value", "present");
  return value === "" ? h("span.value.muted", '""') : h("span.value", h("bdi", clip(lexical(value), most)), units(node));
}

const units = (node) => node.units && h("span.unit", ` ${node.units}`);
