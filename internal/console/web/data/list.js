// The entries of a list or leaf-list, a page at a time.
import { h } from "../lib/dom.js";
import { own, stringify } from "../lib/json.js";
import { live } from "../lib/live.js";
import { isValue, keysOf, nodeOf, withKeys } from "../lib/path.js";
import { href } from "../lib/route.js";
import { button, card, count, note } from "../lib/widgets.js";
import { create, goToEntry, moveBefore, remove } from "./edit.js";
import { clip, showValue } from "./value.js";

const PAGE = 25;
const MAX_COLUMNS = 7;

export function listView(page, path) {
  const list = new ListCard(page, withKeys(path), PAGE);
  return live(page, (reload) => list.draw("Entries", reload, true));
}

/** A ListCard remembers which page is shown. */
export class ListCard {
  #offset = 0;

  constructor({ site, signal }, path, limit) {
    Object.assign(this, { site, signal, path, limit, node: nodeOf(path) });
  }

  async draw(title, reload, mayExist) {
    const { site, path, node } = this;
    const { entries, remaining } = mayExist ? await this.#read() : { entries: [], remaining: 0 };
    const isPaged = this.#offset + remaining > 0;
    const actions = [
      isPaged && node.keys && button("Go to…", () => goToEntry(site, path), ".quiet"),
      node.config && button("Add", () => create(site, path), "", { "aria-label": `Add to ${node.name}` }),
    ];
    if (entries.length === 0) return card(title, actions, note("No entries."));
    return card(title, actions, await this.#table(entries), isPaged && this.#pager(entries.length, remaining, reload));
  }

  async #read() {
    // An entry without keys has no page of its own, so all of it is shown here.
    const parameters = { limit: this.limit, offset: this.#offset || undefined, depth: this.node.keys && 2 };
    const page = await this.site.readPage(this.path, parameters, this.signal).catch((error) => {
      if (error.status !== 416) throw error;
    });
    if (page?.entries.length > 0 || this.#offset === 0) return page;
    this.#offset = page ? Math.max(0, this.#offset - this.limit) : 0; // the list has shrunk
    return this.#read();
  }

  async #table(entries) {
    const { node } = this;
    const isUsed = (child) => entries.some((entry) => own(entry, child.member) !== undefined);
    const used = (await this.site.children(node)).filter(isUsed);
    const columns = node.keys ? used.filter(isValue).slice(0, Math.max(MAX_COLUMNS, node.keys.length)) : used;
    const headings = node.kind === "list" ? columns.map((column) => column.name) : ["value"];
    return h("div.scroll", h("table",
      h("thead", h("tr", headings.map((name) => h("th", { scope: "col" }, name)), node.config && h("td"))),
      h("tbody", entries.map((entry, i) => this.#row(columns, entry, entries[i - 1])))));
  }

  #row(columns, entry, previous) {
    const { site, node } = this;
    const pathOf = (other) => withKeys(this.path, keysOf(node, other));
    const cell = (column) => {
      const value = own(entry, column.member);
      const shown = column.kind === "leaf-list" && value ? h("span.value", clip(stringify(value))) : showValue(column, value, node.keys && 80);
      return h("td", column.key ? h("a", { href: href(site.device, "data", pathOf(entry)) }, shown) : shown);
    };
    const name = keysOf(node, entry)?.join(", ");
    return h("tr",
      node.kind === "list" ? columns.map(cell) : h("td", showValue(node, entry)),
      node.config && h("td.row-actions",
        node.userOrdered && previous !== undefined && button("↑", () => moveBefore(site, pathOf(entry), pathOf(previous)), ".quiet", { "aria-label": `Move ${name} up` }),
        button("Delete", () => remove(site, pathOf(entry)), ".quiet.danger", { "aria-label": `Delete ${name}` })));
  }

  #pager(shown, remaining, reload) {
    const offset = this.#offset;
    const total = offset + shown + remaining;
    // Not disabled, which would drop the keyboard's focus on reaching an end.
    const turn = (label, to, isPossible) => button(label, () => {
      if (!isPossible) return;
      this.#offset = to;
      reload();
    }, ".quiet", { "aria-disabled": String(!isPossible) });
    return h("footer.pager",
      h("span.muted", `${(offset + 1).toLocaleString("en")}–${(offset + shown).toLocaleString("en")} of ${count(total, "entry", "entries")}`),
      turn("First", 0, offset > 0),
      turn("Previous", Math.max(0, offset - this.limit), offset > 0),
      turn("Next", offset + shown, remaining > 0),
      turn("Last", Math.floor((total - 1) / this.limit) * this.limit, remaining > 0));
  }
}
