// A path is an array of steps {node, keys}. Only an entry has keys, which are strings.
import { lexical, own } from "./json.js";

export const ROOT = Object.freeze({ id: "", name: "Datastore", kind: "datastore", branch: true });

export const nodeOf = (path) => path.at(-1)?.node ?? ROOT;

export const qualified = (node) => `${node.module}:${node.name}`;

export const hasEntries = (node) => node.kind === "list" || node.kind === "leaf-list";

export const isOperation = (node) => node.kind === "rpc" || node.kind === "action";

export const isData = (node) => Boolean(node.config || node.state) || node === ROOT;

/** isValue reports whether node is shown and edited as one value. */
export const isValue = (node) => ["leaf", "anydata", "anyxml"].includes(node.kind);

export const below = (path, node) => [...path, { node }];

export const withKeys = (path, keys) => [...path.slice(0, -1), { node: nodeOf(path), keys }];

/** keysOf returns undefined for an entry of a list without keys. */
export const keysOf = (list, entry) => (list.kind === "leaf-list" ? [lexical(entry)] : list.keys?.map((key) => lexical(own(entry, key))));

/** formatPath follows RFC 8040, Section 3.5.3. */
export const formatPath = (path) => path.map(({ node, keys }) => `/${node.member}${keys ? `=${keys.map(encodeURIComponent).join(",")}` : ""}`).join("");

export async function parsePath(site, text) {
  const path = [];
  for (const segment of text.split("/").filter(Boolean)) {
    const [, escaped, keys] = segment.match(/^([^=]*)(?:=(.*))?$/s);
    const name = decodeURIComponent(escaped);
    const parent = nodeOf(path);
    const node = (await site.children(parent)).find((child) => child.member === name || qualified(child) === name);
    if (!node) throw new Error(`The model has no ${name} in ${parent.id || "/"}.`);
    path.push({ node, keys: hasEntries(node) ? keys?.split(",").map(decodeURIComponent) : undefined });
  }
  return path;
}

/** toward returns the text of a path to the schema node id, through the same entries as near where it can. */
export function toward(id, near) {
  const shared = near.filter((step) => id.startsWith(`${step.node.id}/`));
  return formatPath(shared) + id.slice(nodeOf(shared).id.length);
}

/** parseIdentifier reads an instance-identifier (RFC 7951, Section 6.11) as steps {id, keys}. */
export function parseIdentifier(text) {
  let id = "";
  return [...text.matchAll(/\/([^/[]+)((?:\[(?:'[^']*'|"[^"]*"|[^\]'"])*\])*)/g)].map(([, name, predicates]) => ({
    id: (id += `/${name}`),
    keys: [...predicates.matchAll(/'([^']*)'|"([^"]*)"/g)].map(([, single, double]) => single ?? double),
  }));
}
