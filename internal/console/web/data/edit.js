// The dialogs that change data.
import { fieldFor, fieldsFor } from "../form/fields.js";
import { form } from "../form/form.js";
import { h } from "../lib/dom.js";
import { own, stringify } from "../lib/json.js";
import { below, formatPath, hasEntries, keysOf, nodeOf, qualified, withKeys } from "../lib/path.js";
import { href } from "../lib/route.js";
import { dialog, toast } from "../lib/widgets.js";

function ask(title, path, { submit, done, ...rest }) {
  const box = dialog(title, form({
    path, ...rest,
    cancel: () => box.close(),
    submit: async () => {
      await submit();
      box.close();
      if (done) toast(done);
    },
  }));
}

/** orToast tells of an error that has no form to appear in. */
const orToast = (action) => (...args) => action(...args).catch((error) => toast(error.message));

const nameOf = (path) => [nodeOf(path).name, path.at(-1)?.keys?.join(", ")].filter(Boolean).join(" ");

/** edit changes the given leaves of the node at path. It sends only those that the user changed, as one transaction. */
export const edit = orToast(async (site, path, nodes) => {
  const current = await site.read(path, { content: "config", fields: nodes.map((node) => node.member).join(";") });
  const fields = await Promise.all(nodes.map((node) => fieldFor(site, below(path, node), own(current, node.member))));
  const textOf = (field) => stringify(field.value() ?? null);
  const before = fields.map(textOf);
  const submit = async () => {
    const edits = fields.flatMap((field, i) => {
      if (textOf(field) === before[i]) return [];
      const [target, value] = [below(path, nodes[i]), field.value()];
      return value === undefined ? { operation: "remove", target } : { operation: "replace", target, value: { [qualified(nodes[i])]: value } };
    });
    if (edits.length > 0) await site.patch(path, edits);
  };
  ask(`Edit ${nodes.length === 1 ? nodes[0].name : nameOf(path)}`, path, { content: fields.map((field) => field.element), label: "Save", submit, done: "Saved" });
});

/** create makes a container, or adds an entry to a list or leaf-list. */
export const create = orToast(async (site, path) => {
  const node = nodeOf(path);
  const field = node.kind === "leaf-list" ? await fieldFor(site, path, undefined, { single: true }) : await fieldsFor(site, path);
  const submit = () => hasEntries(node)
    ? site.send("POST", path.slice(0, -1), { [qualified(node)]: [field.value() ?? {}] })
    : site.patch(path, [{ operation: "merge", target: path, value: { [qualified(node)]: field.value() ?? {} } }]);
  const [title, label] = hasEntries(node) ? ["Add to", "Add"] : ["Set up", "Save"];
  ask(`${title} ${node.name}`, path, { content: field.element, label, submit, done: "Saved" });
});

export function remove(site, path) {
  const submit = async () => {
    await site.send("DELETE", path);
    const isOnItsPage = location.hash === href(site.device, "data", path);
    if (isOnItsPage && path.at(-1).keys) location.hash = href(site.device, "data", withKeys(path));
  };
  const content = h("p", "This removes the configuration at ", h("code", formatPath(path)), ".");
  ask(`Delete ${nameOf(path)}?`, path, { content, label: "Delete", danger: true, submit, done: "Deleted" });
}

export const moveBefore = orToast((site, target, point) => site.patch(target.slice(0, -1), [{ operation: "move", target, where: "before", point }]));

export const goToEntry = orToast(async (site, path) => {
  const field = await fieldsFor(site, path, (node) => node.key);
  const submit = () => (location.hash = href(site.device, "data", withKeys(path, keysOf(nodeOf(path), field.value()))));
  ask(`Go to an entry of ${nodeOf(path).name}`, path, { content: field.element, label: "Go", submit });
});
