// The schema as an ARIA tree, loaded one level at a time.
import { fill, h } from "../lib/dom.js";
import { ROOT } from "../lib/path.js";
import { problem } from "../lib/widgets.js";

const MARKS = Object.freeze({
  container: "{}", list: "[]", "leaf-list": "[]", rpc: "()", action: "()", notification: "!", input: "→", output: "←", anydata: "*", anyxml: "*", group: "",
});

// The protocols' own modules are folded away under this, to leave the tree to the user's.
const BUILT_IN = Object.freeze({ id: "built-in", name: "Built-in modules", kind: "group", branch: true });

export const nodeLabel = (node) => [
  h("span.mark", { "aria-hidden": "true", "data-kind": node.kind }, MARKS[node.kind] ?? "•"),
  h(node.state ? "span.name.state" : "span.name", node.name),
  node.sid && h("span.sid", { title: "SID" }, node.sid),
];

export class Tree {
  #site;
  #choose;
  #items = new Map(); // by node ID: {node, element, group, loading}
  #loaded;
  #revealing;

  /** choose is told of the node that the user picks. */
  constructor(site, choose) {
    this.#site = site;
    this.#choose = choose;
    this.element = h("ul.tree", { role: "tree", "aria-label": "Schema nodes", onkeydown: (event) => this.#key(event) });
    this.#loaded = this.#load(ROOT, this.element);
  }

  /** reveal opens the way to the end of path, and selects it. */
  async reveal(path) {
    this.#revealing = path;
    await this.#loaded;
    if (path[0]?.node.builtin) await this.#expand(this.#items.get(BUILT_IN.id), true);
    for (const { node } of path) await this.#expand(this.#items.get(node.id), true);
    if (this.#revealing !== path) return;
    this.element.querySelector("[aria-selected=true]")?.setAttribute("aria-selected", "false");
    const selected = this.#items.get(path.at(-1)?.node.id)?.element;
    selected?.setAttribute("aria-selected", "true");
    selected?.firstChild.scrollIntoView({ block: "nearest" });
    this.#makeTabStop(selected ?? this.#visible()[0]);
  }

  async #load(parent, group) {
    try {
      const children = await this.#site.children(parent === BUILT_IN ? ROOT : parent);
      if (parent === ROOT) fill(group, this.#byModule(children.filter((node) => !node.builtin)), this.#item(BUILT_IN));
      else if (parent === BUILT_IN) fill(group, this.#byModule(children.filter((node) => node.builtin)));
      else fill(group, children.map((node) => this.#item(node)));
    } catch (error) {
      fill(group, h("li", { role: "none" }, problem(error)));
    }
  }

  #byModule(nodes) {
    const sorted = nodes.toSorted((a, b) => a.module.localeCompare(b.module));
    return sorted.map((node, i) => [node.module !== sorted[i - 1]?.module && h("li.module", { role: "none" }, node.module), this.#item(node)]);
  }

  #item(node) {
    const item = { node, group: node.branch && h("ul", { role: "group", hidden: true }) };
    const twist = (event) => {
      event.stopPropagation();
      this.#expand(item, item.group.hidden);
    };
    const row = h("div.row", { onclick: () => this.#activate(item), title: `${node.kind} ${node.member ?? node.name}` }, h("span.twist", { onclick: node.branch ? twist : null }), nodeLabel(node));
    item.element = h("li", {
      role: "treeitem", tabindex: -1, "data-id": node.id, "aria-label": `${node.name}, ${node.kind}`, "aria-selected": "false", "aria-expanded": node.branch && "false",
    }, row, item.group);
    this.#items.set(node.id, item);
    return item.element;
  }

  #activate(item) {
    if (item.node === BUILT_IN) this.#expand(item, item.group.hidden);
    else this.#choose(item.node);
  }

  async #expand(item, isOpen) {
    if (!item?.group) return;
    item.element.ariaExpanded = String(isOpen);
    item.group.hidden = !isOpen;
    await (item.loading ??= this.#load(item.node, item.group));
  }

  #visible() {
    return [...this.element.querySelectorAll("[role=treeitem]")].filter((element) => !element.closest("ul[hidden]"));
  }

  #makeTabStop(element) {
    this.element.querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
    element?.setAttribute("tabindex", 0);
  }

  #key(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const item = this.#items.get(event.target.dataset.id);
    const visible = this.#visible();
    const at = visible.indexOf(item.element);
    const isOpen = item.element.ariaExpanded === "true";
    const focus = (element) => {
      if (!element) return;
      this.#makeTabStop(element);
      element.focus({ preventScroll: true });
      element.firstChild.scrollIntoView({ block: "nearest" });
    };
    const act = {
      ArrowDown: () => focus(visible[at + 1]),
      ArrowUp: () => focus(visible[at - 1]),
      ArrowRight: () => (isOpen ? focus(visible[at + 1]) : this.#expand(item, true)),
      ArrowLeft: () => (isOpen ? this.#expand(item, false) : focus(item.element.parentElement.closest("[role=treeitem]"))),
      Home: () => focus(visible[0]),
      End: () => focus(visible.at(-1)),
      Enter: () => this.#activate(item),
      " ": () => this.#activate(item),
    }[event.key];
    if (!act) return;
    event.preventDefault();
    act();
  }
}
