// The data of a container, an entry or the root.
import { h } from "../lib/dom.js";
import { own } from "../lib/json.js";
import { live } from "../lib/live.js";
import { ROOT, below, hasEntries, isData, isOperation, isValue, nodeOf } from "../lib/path.js";
import { href } from "../lib/route.js";
import { button, card, note } from "../lib/widgets.js";
import { typeSummary } from "../model/facts.js";
import { create, edit, remove } from "./edit.js";
import { ListCard } from "./list.js";
import { showValue } from "./value.js";

// Each child that is shown on its parent's page costs a request, so many become links.
const MAX_INLINE = 8;
const INLINE_PAGE = 10;

export async function branchView(page, path) {
  const { site, signal } = page;
  const children = await site.children(nodeOf(path));
  const branches = children.filter((node) => isData(node) && !isValue(node));
  const inline = path.length > 0 && branches.length <= MAX_INLINE ? branches : [];
  const lists = new Map(inline.filter(hasEntries).map((node) => [node, new ListCard(page, below(path, node), INLINE_PAGE)]));
  const read = (at) => site.read(at, { depth: 2 }, signal);

  return live(page, async (reload) => {
    const data = await read(path);
    if (data === undefined && (path.at(-1)?.keys || nodeOf(path).presence)) return branchCard(site, path, "Values", children, data);
    const cards = [branchCard(site, path, "Values", children.filter((node) => !inline.includes(node)), data)];
    for (const node of inline) {
      const at = below(path, node);
      const exists = own(data, node.member) !== undefined;
      const title = h("a", { href: href(site.device, "data", at) }, node.member);
      cards.push(lists.has(node)
        ? await lists.get(node).draw(title, reload, exists)
        : branchCard(site, at, title, await site.children(node), exists ? await read(at) : undefined));
    }
    return cards;
  });
}

function branchCard(site, path, title, children, data) {
  const node = nodeOf(path);
  const isEntry = Boolean(path.at(-1)?.keys);
  if (data === undefined && isEntry) return card(title, [], note("This entry does not exist, or you may not read it."));
  const action = (label, act, look) => button(label, act, look, { "aria-label": `${label} ${node.name}` });
  if (data === undefined && node.presence) return card(title, node.config && action("Create", () => create(site, path)), note("It is not present."));

  const shown = children.filter((child) => isData(child) || isOperation(child));
  const editable = shown.filter((child) => isValue(child) && child.config && !child.key);
  const actions = [
    data === undefined && node.config ? action("Edit", () => create(site, path)) : editable.length > 0 && action("Edit", () => edit(site, path, editable)),
    data !== undefined && node.config && action("Delete", () => remove(site, path), ".quiet.danger"),
  ];
  const rows = shown.toSorted((a, b) => Boolean(a.builtin) - Boolean(b.builtin)).map((child) => memberRow(site, below(path, child), own(data, child.member)));
  return card(node === ROOT ? "Top-level nodes" : title, actions, rows);
}

function memberRow(site, path, value) {
  const node = nodeOf(path);
  const summary = isValue(node) ? showValue(node, value, 400) : h("span.muted", isOperation(node) ? "" : value === undefined ? "–" : hasEntries(node) ? "[…]" : "{…}");
  return h("div.member", h("a", { href: href(site.device, "data", path) }, node.member), summary, h("span.type", typeSummary(node)));
}
