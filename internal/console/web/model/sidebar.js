// The model beside the page: the tree, or the results of a search.
import { fill, h } from "../lib/dom.js";
import { toward } from "../lib/path.js";
import { browseHref } from "../lib/route.js";
import { count, note, problem } from "../lib/widgets.js";
import { Tree, nodeLabel } from "./tree.js";

export class Sidebar {
  #site;
  #tree;
  #path = [];
  #searching = new AbortController();

  constructor(byId) {
    [this.input, this.hits, this.treeBox, this.toggle] = ["search", "hits", "tree", "show-tree"].map(byId);
    this.input.oninput = () => this.#search();
    this.toggle.onclick = () => this.#open(this.toggle.ariaExpanded !== "true");
    byId("side").addEventListener("keydown", (event) => this.#moveAmongHits(event));
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.closest("input, textarea, select, dialog")) return;
      event.preventDefault();
      this.input.focus();
    });
  }

  /** show marks path in the tree of site. */
  show(site, path) {
    if (site !== this.#site) {
      this.#site = site;
      this.#tree = new Tree(site, (node) => (location.hash = this.#hrefOf(node)));
      fill(this.treeBox, this.#tree.element);
      this.#endSearch();
    }
    this.#path = path;
    this.#tree.reveal(path);
    this.#open(false);
  }

  #hrefOf(node) {
    return browseHref(this.#site, toward(node.id, this.#path));
  }

  /** open matters only on a narrow screen, where the tree is folded away. */
  #open(isOpen) {
    this.toggle.ariaExpanded = String(isOpen);
    this.treeBox.classList.toggle("open", isOpen);
  }

  #endSearch() {
    this.input.value = "";
    this.#search();
  }

  async #search() {
    this.#searching.abort();
    const { signal } = (this.#searching = new AbortController());
    const q = this.input.value.replace(/^[\s/]+/, "").trim();
    this.hits.hidden = !q;
    this.treeBox.hidden = Boolean(q);
    if (!q) return fill(this.hits);
    try {
      await new Promise((resolve) => setTimeout(resolve, 120)); // for the next key
      const { hits, total } = await (await this.#site.ask("search", { q }, { signal })).json();
      const summary = total > hits.length ? `The best ${hits.length} of ${count(total, "match", "matches")}` : count(total, "match", "matches");
      fill(this.hits, h("div", { role: "status" }, note(summary)), hits.map((hit) => this.#hit(hit)));
    } catch (error) {
      if (!signal.aborted) fill(this.hits, problem(error));
    }
  }

  #hit(hit) {
    const onclick = (event) => {
      if (event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      location.hash = this.#hrefOf(hit);
      this.#endSearch();
      document.getElementById("main").focus();
    };
    return h("a.hit", { href: this.#hrefOf(hit), onclick }, h("span.row", nodeLabel(hit)), h("small", hit.id.replaceAll("/", "\u200b/")));
  }

  #moveAmongHits(event) {
    const stops = [this.input, ...this.hits.querySelectorAll("a")];
    const at = stops.indexOf(event.target);
    if (at < 0) return;
    if (event.key === "ArrowDown") stops[at + 1]?.focus();
    else if (event.key === "ArrowUp") stops[at - 1]?.focus();
    else if (event.key === "Enter" && at === 0) stops[1]?.click();
    else return;
    event.preventDefault();
  }
}
