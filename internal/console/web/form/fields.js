// A field is {element, value()} for a schema node, with its label. value() is undefined for "not set".
// Its element has the node's ID as data-id, by which a fault finds it.
import { fill, h } from "../lib/dom.js";
import { below, isOperation, keysOf, nodeOf } from "../lib/path.js";
import { button, problem, prose } from "../lib/widgets.js";
import { typeSummary } from "../model/facts.js";
import { controlFor } from "./controls.js";

let made = 0;
const newId = () => `field-${++made}`;

const isWritable = (node) => !node.state && !isOperation(node) && node.kind !== "notification";

/** fieldsFor has a field for each wanted child of the node at path. Its value is an object. */
export async function fieldsFor(site, path, isWanted = isWritable) {
  const nodes = (await site.children(nodeOf(path))).filter(isWanted);
  const fields = await Promise.all(nodes.map((node) => fieldFor(site, below(path, node))));
  return {
    element: h("div.fields", fields.map((field) => field.element)),
    value() {
      const members = fields.map((field, i) => [nodes[i].member, field.value()]).filter(([, value]) => value !== undefined);
      return members.length > 0 ? Object.fromEntries(members) : undefined;
    },
  };
}

/** fieldFor takes an initial value only for a leaf, anydata or anyxml. With single, a leaf-list is one value. */
export function fieldFor(site, path, initial, { single = false } = {}) {
  const node = nodeOf(path);
  if (node.kind === "container") return containerField(site, path);
  if (node.kind === "list") return repeatedField(node, () => entryField(site, path));
  if (node.kind === "leaf-list" && !single) return repeatedField(node, () => controlFor(site, path, undefined, newId()));
  const id = newId();
  const { element, value } = controlFor(site, path, initial, id);
  return { element: h("div.field", { "data-id": node.id }, h("label", { for: id }, heading(node)), element, help(node)), value };
}

function heading(node) {
  const details = [node.key ? "key" : (node.mandatory || node.minElements) && "required", typeSummary(node), node.units, node.case];
  return [h("span.name", node.member), h("span.type", details.filter(Boolean).join(" · "))];
}

const help = (node) => node.description && h("p.help", prose(node.description).split("\n")[0]);

/** containerField makes its fields when it is first opened, because a model can be deep. */
function containerField(site, path) {
  const node = nodeOf(path);
  const present = node.presence && h("input", { type: "checkbox" });
  const body = h("div");
  let fields;
  const load = async () => {
    element.ontoggle = null;
    try {
      fields = await fieldsFor(site, path);
      fill(body, fields.element);
    } catch (error) {
      fill(body, problem(error));
    }
  };
  const element = h("details.field.group", { "data-id": node.id, ontoggle: load },
    h("summary", heading(node)), help(node), present && h("label.check", present, "present, even if empty"), body);
  return { element, value: () => fields?.value() ?? (present?.checked ? {} : undefined) };
}

async function entryField(site, path) {
  const field = await fieldsFor(site, path);
  field.element.dataset.entryOf = nodeOf(path).id;
  field.element.entryKeys = () => keysOf(nodeOf(path), field.value());
  return field;
}

function repeatedField(node, newItem) {
  const items = new Set();
  const rows = h("div");
  const add = button(`Add ${node.name}`, async () => {
    try {
      const item = await newItem();
      const row = h("div.repeated", item.element, button("Remove", () => {
        items.delete(item);
        row.remove();
        add.focus();
      }, ".quiet.danger"));
      items.add(item);
      rows.append(row);
      const first = row.querySelector("input, select, textarea");
      if (node.kind === "leaf-list") first?.setAttribute("aria-label", node.name);
      first?.focus();
    } catch (error) {
      rows.append(problem(error));
    }
  }, ".quiet");
  return {
    element: h("fieldset.field.group", { "data-id": node.id }, h("legend", heading(node)), help(node), rows, add),
    value() {
      const values = [...items].map((item) => item.value()).filter((value) => value !== undefined);
      return values.length > 0 ? values : undefined;
    },
  };
}
