// The data of one leaf, anydata or anyxml.
import { h } from "../lib/dom.js";
import { live } from "../lib/live.js";
import { nodeOf } from "../lib/path.js";
import { button, card } from "../lib/widgets.js";
import { edit } from "./edit.js";
import { Plot, isPlottable } from "./plot.js";
import { showValue } from "./value.js";

export function leafView(page, path) {
  const { site, signal } = page;
  const node = nodeOf(path);
  const plot = isPlottable(node) && new Plot(node);
  const actions = node.config && !node.key && button("Edit", () => edit(site, path.slice(0, -1), [node]), "", { "aria-label": `Edit ${node.name}` });
  return live(page, async () => {
    const value = await site.read(path, {}, signal);
    if (plot && value !== undefined) plot.add(Date.now(), String(value));
    return [card("Value", actions, h(plot ? "div.reading.large" : "div.reading", showValue(node, value))), plot && card("Over time", [], plot.draw())];
  }, site.device ? 5000 : 1000);
}
