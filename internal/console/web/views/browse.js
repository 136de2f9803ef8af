// The page of one node: where it is, what the model says, and its data or its bytes.
import { branchView } from "../data/branch.js";
import { leafView } from "../data/leaf.js";
import { listView } from "../data/list.js";
import { operationView } from "../data/operation.js";
import { h } from "../lib/dom.js";
import { ROOT, below, hasEntries, isData, isOperation, isValue, nodeOf } from "../lib/path.js";
import { browseHref, href } from "../lib/route.js";
import { button, card, note, prose, tag } from "../lib/widgets.js";
import { facts, typeSummary } from "../model/facts.js";
import { chooseEntries, crumbs } from "./crumbs.js";
import { wireView } from "./wire.js";

export async function browse(page, view, asked) {
  const node = nodeOf(asked);
  const hasInstance = isData(node) || isOperation(node);
  const { path, obstacle } = hasInstance ? await chooseEntries(page, asked) : { path: asked };
  return [
    crumbs(page, path),
    h("div.title", h("h1", node.name), tags(node)),
    node.description && h("p.description", prose(node.description)),
    facts(node),
    isData(node) && !obstacle && tabs(page, view, path),
    obstacle ?? (hasInstance ? await instanceView(page, view, path) : await messageView(page, path)),
  ];
}

function instanceView(page, view, path) {
  const node = nodeOf(path);
  if (isOperation(node)) return operationView(page, path);
  if (view === "wire") return wireView(page, path);
  if (isValue(node)) return leafView(page, path);
  if (node.kind === "leaf-list" || (hasEntries(node) && !path.at(-1).keys)) return listView(page, path);
  return branchView(page, path);
}

/** messageView is for what is not in the datastore: a notification, an input, an output, or a part of one. */
async function messageView({ site }, path) {
  const node = nodeOf(path);
  const rows = (await site.children(node)).map((child) =>
    h("div.member", h("a", { href: browseHref(site, below(path, child)) }, child.member), h("span.words", prose(child.description)), h("span.type", typeSummary(child))));
  return h("div.stack",
    rows.length > 0 && card("Members", [], rows),
    node.kind === "notification" && note("It is shown under ", h("a", { href: href(site.device, "events") }, "Events"), " when it is sent."));
}

function tags(node) {
  return node !== ROOT && [
    tag(node.kind),
    node.config && tag("config"),
    node.state && tag("state"),
    ["key", "mandatory", "presence"].map((flag) => node[flag] && tag(flag)),
    node.userOrdered && tag("ordered by user"),
    node.status && tag(node.status, ".warning"),
    node.sid ? tag(`SID ${node.sid}`, ".accent") : tag("no SID"),
  ];
}

function tabs({ site }, view, path) {
  const tab = (name, label) => h("a", { href: href(site.device, name, path), "aria-current": name === view && "page" }, label);
  const polling = h("input", { type: "checkbox", checked: site.polling, onchange: () => (site.polling = polling.checked) });
  return h("div.tabs",
    h("nav", { "aria-label": "Ways to show the node" }, tab("data", "Data"), tab("wire", "Wire")),
    view !== "wire" && h("label.muted", polling, "Live"),
    button("Refresh", () => site.dispatchEvent(new Event("change")), ".quiet"));
}
