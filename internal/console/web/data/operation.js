// Calls an RPC or an action.
import { fieldsFor } from "../form/fields.js";
import { form } from "../form/form.js";
import { fill, h } from "../lib/dom.js";
import { stringify } from "../lib/json.js";
import { below, nodeOf } from "../lib/path.js";
import { card, clock, code, note } from "../lib/widgets.js";
import { clip } from "./value.js";

export async function operationView({ site }, path) {
  const node = nodeOf(path);
  const input = (await site.children(node)).find((child) => child.kind === "input");
  const fields = input && (await fieldsFor(site, below(path, input)));
  const result = h("div", { role: "status" });
  const submit = async () => {
    fill(result);
    const value = fields?.value();
    const reply = await site.send("POST", path, value && { [`${node.module}:input`]: value });
    const output = reply ? code("Output", clip(stringify(reply[`${node.module}:output`], "  "))) : note("Done, with no output.");
    fill(result, card("Output", h("span.muted", clock(Date.now())), output));
  };
  return h("div.stack.operation", card("Input", [], form({ path, content: fields?.element ?? h("p.muted", "It takes none."), label: `Call ${node.name}`, submit })), result);
}
