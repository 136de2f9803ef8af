// The way from the root to a node, with the entry that it takes through each list.
import { h } from "../lib/dom.js";
import { formatPath, keysOf, withKeys } from "../lib/path.js";
import { browseHref, href } from "../lib/route.js";
import { note, problem } from "../lib/widgets.js";

const MAX_CHOICES = 50;

async function someKeys({ site, signal }, listPath, limit) {
  const { node } = listPath.at(-1);
  const { entries } = await site.readPage(withKeys(listPath), { limit, depth: 1 }, signal);
  return entries.map((entry) => keysOf(node, entry));
}

/** chooseEntries takes the first entry of each list on the way for which asked has none, or says why it cannot. */
export async function chooseEntries(page, asked) {
  const path = [...asked];
  for (const [i, { node, keys }] of asked.slice(0, -1).entries()) {
    if (node.kind !== "list" || keys) continue;
    const listPath = path.slice(0, i + 1);
    const list = h("a", { href: href(page.site.device, "data", listPath) }, node.name);
    if (!node.keys) return { path, obstacle: note("The entries of ", list, " have no keys, so they are read only as a whole.") };
    try {
      const [first] = await someKeys(page, listPath, 1);
      if (!first) return { path, obstacle: note("There is no data here, because ", list, " has no entries.") };
      path[i] = { node, keys: first };
    } catch (error) {
      return { path, obstacle: problem(error) };
    }
  }
  if (!page.signal.aborted) history.replaceState(null, "", browseHref(page.site, path));
  return { path };
}

export function crumbs(page, path) {
  const link = (to, label) => h("a", { href: browseHref(page.site, to) }, label);
  return h("nav.crumbs", { "aria-label": "Path" },
    link([], page.site.device || "Datastore"),
    path.map(({ node, keys }, i) => {
      const here = path.slice(0, i + 1);
      const entry = keys && node.keys && h("span", link(here, keys.join(", ") || '""'), entryPicker(page, path, i));
      return [h("span", link(withKeys(here), node.member)), entry];
    }));
}

/** entryPicker leads to the same node in another entry of the list at path[i]. It asks for them only when it is used. */
function entryPicker(page, path, i) {
  const elsewhere = (keys) => browseHref(page.site, formatPath([...withKeys(path.slice(0, i + 1), keys), ...path.slice(i + 1).map(({ node }) => ({ node }))]));
  const menu = h("div.menu");
  const ontoggle = async () => {
    if (!picker.open) return;
    try {
      const choices = await someKeys(page, path.slice(0, i + 1), MAX_CHOICES);
      menu.replaceChildren(...choices.map((keys) => h("a", { href: elsewhere(keys) }, keys.join(", ") || '""')));
      if (choices.length === MAX_CHOICES) menu.append(h("a.muted", { href: href(page.site.device, "data", withKeys(path.slice(0, i + 1))) }, "All entries…"));
    } catch (error) {
      menu.replaceChildren(problem(error));
    }
  };
  const picker = h("details.picker", { ontoggle }, h("summary", { "aria-label": `Other entries of ${path[i].node.name}` }), menu);
  addEventListener("click", (event) => picker.contains(event.target) || (picker.open = false), { signal: page.signal });
  picker.onkeydown = (event) => event.key === "Escape" && (picker.open = false);
  return picker;
}
